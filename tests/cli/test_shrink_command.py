"""`latentecon shrink` writes what the library gives."""

import numpy as np
import pandas as pd
import pytest

from latentecon import shrink


def test_rows_and_a_table_of_estimates(cli, pupils):
    pupils.to_csv("pupils.csv", index=False)
    assert (
        cli("shrink", "pupils.csv", "--unit", "teacher", "--measurement", "score", "--out", "a").status == 0
    )
    units = pd.read_csv("a/units.csv", dtype={"teacher": str}).set_index("teacher")
    expected = shrink(pupils, "score", unit="teacher").effect_intervals()
    assert units.index.tolist() == expected.index.tolist()
    assert units[["lower", "upper"]].to_numpy() == pytest.approx(expected)

    flags = ["--measurement", "raw", "--standard-error", "raw_std_error", "--out", "b"]
    assert cli("shrink", "a/units.csv", *flags, draw=True).status == 0
    assert pd.read_csv("b/units.csv")["effect"].to_numpy() == pytest.approx(units["effect"])


def test_the_flags_that_say_how_noisy_are_named(cli, pupils):
    pupils.to_csv("pupils.csv", index=False)
    outcome = cli("shrink", "pupils.csv", "--measurement", "score", "--out", "a")
    assert outcome.status == 1 and "--standard-error" in outcome.err and "--unit" in outcome.err


def test_a_column_of_small_sizes_is_seen(cli):
    scores = pd.DataFrame(np.random.default_rng(0).normal(np.linspace(-3, 3, 100)[:, None], 1, (100, 6)))
    pd.DataFrame({"x": scores.mean(axis=1), "se": scores.sem(axis=1), "n": 6}).to_csv("t.csv", index=False)
    assert (
        "'n' is mostly"
        in cli("shrink", "t.csv", "--measurement", "x", "--standard-error", "se", "--out", "a").err
    )


def test_each_choice_has_a_flag_and_each_table_is_written(cli):
    rng, (unit, year) = np.random.default_rng(1), np.divmod(np.arange(180), 3)
    data = pd.DataFrame({"u": unit, "year": year, "state": unit // 5, "risk": rng.uniform(0.1, 0.3, 180)})
    data["x"] = rng.binomial(200, data["risk"] * rng.uniform(0.5, 1.5, 60)[unit])
    data.to_csv("t.csv", index=False)
    flags = "--unit u --measurement x --likelihood binomial --trials 200 --expected risk --occasion year "
    flags += "--cluster state --prior normal --no-follow-precision --net-of-occasions --relative-to average "
    flags += "--alternative less --lowest-first --plot funnel --out a"
    assert cli("shrink", "t.csv", *flags.split(), draw=True).status == 0
    choices = {"prior": "normal", "follow_precision": False, "net_of_occasions": True}
    options = {
        "trials": 200,
        "expected": "risk",
        "occasion": "year",
        "cluster": "state",
        "relative_to": "average",
    }
    fit = shrink(data, "x", unit="u", likelihood="binomial", **options, **choices)
    units = pd.read_csv("a/units.csv").set_index("u").sort_index()
    assert units["q_value"].to_numpy() == pytest.approx(fit.qvalues(alternative="less"))
    assert units["rank"].tolist() == fit.effects.rank().tolist()
    assert pd.read_csv("a/coefficients.csv")["std_error"].to_numpy() == pytest.approx(fit.std_errors)
    assert dict(pd.read_csv("a/choices.csv").to_numpy()) == {
        name: str(value) for name, value in choices.items()
    }
    assert pd.read_csv("a/spread.csv")["sd"].to_numpy() == pytest.approx(fit.spread()["sd"])


def test_a_warning_names_the_flag_that_cures_it(cli):
    rng, unit = np.random.default_rng(2), np.arange(2400) // 40
    scores = rng.normal(rng.normal(size=60)[unit], rng.lognormal(0, 0.5, 60)[unit])
    pd.DataFrame({"u": unit, "x": scores}).to_csv("t.csv", index=False)
    flags = ["t.csv", "--unit", "u", "--measurement", "x", "--out", "a"]
    assert "Give --no-pool-noise" in " ".join(cli("shrink", *flags, "--pool-noise").err.split())
    assert "Warning" not in cli("shrink", *flags, "--no-pool-noise").err
