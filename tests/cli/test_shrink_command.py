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
