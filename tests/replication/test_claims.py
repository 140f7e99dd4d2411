"""Each claim's verdict must be able to go either way."""

import math
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from latentecon.replication.config import Config
from latentecon.replication.mmnar import claims as mmnar
from latentecon.replication.mmnar.printed import printed_memberships, ties
from latentecon.replication.network_eb import claims as network_eb
from latentecon.replication.network_eb.claims_blocs import table4_measures
from latentecon.replication.network_eb.names import BLOCS, YEARS
from latentecon.replication.post_eb import claims as post_eb
from latentecon.replication.scoring.claims import Measure, judge_claims
from latentecon.replication.scoring.comparisons import read_printed

RESOURCES = Path(__file__).parents[2] / "resources"
CONFIG = Config().model_dump(mode="json")
PRINTED = read_printed(RESOURCES / "mmnar/printed.csv")
THEIRS = printed_memberships(PRINTED)


def holding_claims(paper, measures):
    """The keys of the claims that hold."""
    criteria = RESOURCES / paper / "claims.yaml"
    keys = [entry["key"] for entry in yaml.safe_load(criteria.read_bytes())]
    claims = judge_claims(paper, criteria, dict.fromkeys(keys, Measure(math.nan)) | measures, 500)
    return {key for key, claim in zip(keys, claims, strict=True) if claim.verdict == "holds"}


@pytest.mark.parametrize(
    ("measure", "replications", "expected"),
    [
        (Measure(1), 500, "holds"),
        (Measure(0.99), 500, "does not hold"),
        (Measure(2), 500, "does not hold"),
        (Measure(1), 499, "not checked"),
        (Measure(1, "stand-in"), 500, "not checked"),
        (Measure(1, paper_settings=False), 500, "not checked"),
        (Measure(math.nan), 500, "not checked"),
        (Measure(1, placebo=[1] * 39), 500, "not checked"),
        (Measure(1, placebo=[1] * 20 + [0] * 20), 500, "holds"),
        (Measure(1, placebo=[1] * 21 + [0] * 19), 500, "no evidence"),
        (Measure(0, placebo=[1] * 40), 500, "does not hold"),
        (Measure(1, "stand-in", placebo=[1] * 40), 500, "not checked"),
    ],
)
def test_a_claim_is_judged_by_its_limits(tmp_path, measure, replications, expected):
    criteria = tmp_path / "claims.yaml"
    criteria.write_text(
        "- {key: a, exhibit: text, claim: It is so., measure: A ratio, at_least: 1, below: 2}"
    )
    row = judge_claims("paper", criteria, {"a": measure}, replications)[0].row()
    assert " ".join(row) == "paper exhibit claim measure value verdict data placebo power"
    assert row["verdict"] == expected
    assert row["measure"].startswith("A ratio. Holds if at least 1 and below 2.")
    np.testing.assert_equal(row["placebo"], np.mean(measure.placebo) if measure.placebo else math.nan)


@pytest.mark.parametrize(
    ("doubts", "replications", "expected"),
    [
        ({"resamples": [0] + [1] * 6}, 500, "Fragile: the verdict flips in 1 of 7 resamples."),
        ({"resamples": [0] + [1] * 19}, 500, ""),
        ({"resamples": [0] * 7}, 10, ""),
        (
            {"other_readings": {"in logs": 0}},
            500,
            "Fragile: in logs the value is 0, and the claim does not hold.",
        ),
        ({"other_readings": {"in logs": 2}}, 500, ""),
    ],
)
def test_a_verdict_that_flips_is_fragile(tmp_path, doubts, replications, expected):
    criteria = tmp_path / "claims.yaml"
    criteria.write_text("- {key: a, exhibit: text, claim: It is so., measure: A ratio, at_least: 1}")
    (claim,) = judge_claims("paper", criteria, {"a": Measure(1, **doubts)}, replications)
    assert claim.fragile == expected
    assert expected in claim.row()["measure"]


@pytest.mark.parametrize("sign", [1, -1])
def test_network_eb_claims_follow_the_numbers(sign):
    pairs = network_eb.STATED_PROBABILITIES
    clustering = pd.DataFrame(
        [
            {"design": str(pair), "within": pair[0], "between": pair[1], "precision": 99 + sign}
            for pair in pairs
        ]
    )
    effects = pd.DataFrame(
        [{"mu1": 1, "mu2": 0.5, "mu3": 0.01 * (sign < 0), "EB rmse": 3.0**-sign, "OLS rmse": 1}]
    )
    series = {"mean": lambda year: sign * year, "variance": lambda year: 3000 - sign * year}
    cells = {
        f"{what} {bloc} {year}": at(year) for (what, at), bloc, year in product(series.items(), BLOCS, YEARS)
    }
    measures = network_eb.simulation_measures(clustering, effects, CONFIG["network_eb"]["simulation"])
    measures |= table4_measures({"cells": cells}, "real")
    assert holding_claims("network_eb", measures) == (set(measures) if sign > 0 else set())


def test_the_printed_table_4_fails_the_two_claims_whose_caveats_say_so():
    printed = read_printed(RESOURCES / "network_eb/printed.csv")
    cells = {cell: float(value) for (exhibit, cell), value in printed.items() if exhibit == "table4"}
    measures = table4_measures({"cells": cells}, "real")
    assert set(measures) - holding_claims("network_eb", measures) == {
        "means_rise_steadily",
        "allies_converge",
    }
    assert measures["allies_converge"].value < -0.65


@pytest.mark.parametrize("sign", [1, -1])
def test_mmnar_claims_hold_on_the_printed_table_1_and_not_on_its_negative(sign):
    noise = np.random.default_rng(0).normal(0, 1e-4, (9, 5, 20))
    rows = pd.concat(
        pd.DataFrame(
            {"design": k, "n_pure": n_pure, "within": within, "between": between}
            | {
                f"loss_{t}": sign * float(PRINTED["table1", f"N0={n_pure} B={within:.2f}/{between} T={t}"])
                + own
                for t, own in zip(mmnar.PERIODS, noise[k], strict=True)
            }
        )
        for k, (n_pure, (within, between)) in enumerate(product(mmnar.PURE_NODES, mmnar.STRONG_TO_WEAK))
    )
    simulation = CONFIG["mmnar"]["simulation"]
    measures = mmnar.recovery_measures(rows, simulation)
    assert holding_claims("mmnar", measures) == (set(measures) - {"guessing"} if sign > 0 else set())
    assert not holding_claims("mmnar", mmnar.recovery_measures(rows.query("n_pure > 30"), simulation))


def test_mmnar_claims_hold_on_the_printed_table_2_and_not_on_its_opposite():
    def holding(memberships, radius):
        fit = {"firms": list(THEIRS.index), "memberships": memberships, "spectral_radius": radius}
        return holding_claims(
            "mmnar", mmnar.application_measures(fit, THEIRS, CONFIG["mmnar"]["application"], "real")
        )

    assert holding(THEIRS.to_numpy(), 0.865) == {"stable", "mixed", "pure_are_few", "named_pure", "uneven"}
    opposite = np.eye(3)[np.arange(len(THEIRS)) % 3]
    opposite[THEIRS.max(axis=1) == 1] = 1 / 3
    assert not holding(opposite, 1.01)


def test_ties_with_table_2_are_chance_only_if_shuffling_gives_as_many():
    shuffled = THEIRS.sample(frac=1, random_state=1).set_axis(THEIRS.index)
    tied, expected, by_chance = ties(shuffled, THEIRS)
    assert by_chance
    assert tied.sum(axis=None) == pytest.approx(expected, rel=0.2)
    assert not ties(THEIRS.drop("AVB"), THEIRS)[2]


@pytest.mark.parametrize("right", [True, False])
def test_post_eb_claims_follow_the_numbers(right):
    rng = np.random.default_rng(0)

    def good(n):
        return rng.normal(0, n**-0.5, 500)

    def bad(n):
        return n / 1000 + rng.standard_exponential(500) / 10

    ours, other = (good, bad) if right else (bad, good)
    settings, cells = CONFIG["post_eb"], list(product(range(3), (500, 2000)))
    estimators = {"proposed": ours, "naive": other, "npmle": ours, "normal": other}
    errors = pd.DataFrame(
        {f"{name} beta{k} {n}": draw(n) for name, draw in estimators.items() for k, n in cells}
    )
    measures = post_eb.nonparametric_measures(errors.assign(prior="Uniform"), settings["nonparametric"])
    for model in ("log", "logit"):
        truth = [[*settings[model]["beta"], 0][int(name.split()[1][-1])] for name in errors]
        measures |= post_eb.parametric_measures(model, errors + truth, settings[model])
    readings = {"eq5|used": 1 + ours(500), "probit|printed": 1 + ours(500), "sandwich|slope": good(1)}
    measures |= post_eb.prose_measures(pd.DataFrame(readings | {"sandwich|printed": 1 if right else 0.5}))
    assert holding_claims("post_eb", measures) == (set(measures) if right else set())
