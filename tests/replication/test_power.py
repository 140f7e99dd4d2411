"""A doubt counts only if the check would have noticed a true claim."""

import math

import numpy as np
import pytest
import yaml
from scipy import stats

from latentecon.replication.report.headline import claims_sentence
from latentecon.replication.scoring.claims import Criterion, Measure, judge_claims
from latentecon.replication.scoring.conclusions import judge_conclusions, main_finding, what_we_found

NEVER, ALWAYS, HALF = [0] * 40, [1] * 40, [0, 1] * 20
WEAK, STRONG = (Measure(0, placebo=NEVER, positive_control=draws) for draws in (HALF, ALWAYS))


@pytest.fixture
def judge(tmp_path):
    """Each measure's claim holds from 1 up."""

    def judged(measures, conclusions=(), replications=500):
        criteria, listed = tmp_path / "claims.yaml", tmp_path / "conclusions.yaml"
        entry = {"exhibit": "text", "claim": "", "measure": "", "at_least": 1, "positive_control": "twins"}
        criteria.write_text(yaml.safe_dump([entry | {"key": key} for key in measures]))
        listed.write_text(yaml.safe_dump([{"evidence": []} | each for each in conclusions]))
        claims = judge_claims("paper", criteria, measures, replications)
        return claims, judge_conclusions("paper", listed, claims, measures, replications)

    return judged


@pytest.mark.parametrize(("limit", "sign"), [("above", 1), ("at_most", -1)], ids=["up", "down"])
@pytest.mark.parametrize("line", [-1.0, 2.5], ids=["loose criterion", "strict criterion"])
def test_power_is_that_of_a_one_sided_z_test(limit, sign, line):
    noise = stats.norm.ppf((np.arange(400) + 0.5) / 400)
    found = Measure(0, placebo=sign * noise, positive_control=sign * (noise + 2))
    expected = stats.norm.sf(max(line, stats.norm.ppf(0.95)) - 2)
    assert Criterion({limit: sign * line}).power(found) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("measure", "power", "verdict", "label"),
    [
        pytest.param(STRONG, 1, "does not hold", "does not hold", id="missed with power"),
        pytest.param(WEAK, 0.5, "no evidence", "these data cannot tell", id="missed without power"),
        pytest.param(Measure(0, placebo=NEVER), math.nan, "does not hold", "does not hold", id="no control"),
        pytest.param(Measure(1, positive_control=HALF), 0.5, "holds", "holds", id="met without power"),
        pytest.param(
            Measure(1, placebo=ALWAYS, positive_control=ALWAYS),
            0,
            "no evidence",
            "these data cannot tell",
            id="the truth looks like the placebo",
        ),
        pytest.param(
            Measure(1, placebo=ALWAYS, positive_control=[2] * 40),
            1,
            "no evidence",
            "no evidence",
            id="only the data look like the placebo",
        ),
        pytest.param(
            Measure(2, placebo=ALWAYS, positive_control=[2] * 40),
            1,
            "holds",
            "holds",
            id="the data stand out",
        ),
        pytest.param(Measure(0, positive_control=[1] * 39), 1, "not checked", "not checked", id="few draws"),
    ],
)
def test_a_verdict_allows_for_power(judge, measure, power, verdict, label):
    (claim,), _ = judge({"a": measure})
    np.testing.assert_equal(claim.row()["power"], power)
    assert (claim.verdict, claim.label) == (verdict, label)
    for text in (claim.row()["measure"], claims_sentence([claim])):
        assert ("these data cannot tell" in text) == (label == "these data cannot tell")


def test_a_check_with_little_power_stays_out_of_the_main_finding(judge):
    listed = [{"that": f"{key} is so", "claims": [key], "headline": True} for key in "ab"]
    _, conclusions = judge({"a": Measure(1), "b": WEAK}, listed)
    assert main_finding(conclusions) == "We confirm that a is so."
    assert what_we_found(conclusions) == "We confirm that a is so. These data cannot tell whether b is so."
    assert "(twins), our check notices in 50% of draws" in conclusions[1].evidence
    _, conclusions = judge({"a": Measure(1), "b": STRONG}, listed)
    assert main_finding(conclusions) == "We confirm that a is so; it is not true that b is so."
    assert main_finding(judge({"a": WEAK, "b": WEAK}, listed)[1]) == "These data cannot tell."


def test_one_failure_with_power_decides_a_conclusion(judge):
    _, (conclusion,) = judge({"a": WEAK, "b": STRONG}, [{"that": "it is so", "claims": ["a", "b"]}])
    assert conclusion.label == "does not hold"


def test_a_headline_may_be_a_finding_that_is_generated_from_the_numbers(judge):
    measures = {"a": Measure(1), "brief": Measure(1, finding="it is 1")}
    listed = [{"that": "it is so", "claims": ["a"], "headline": "brief"}, {"that": "more", "claims": ["a"]}]
    assert main_finding(judge(measures, listed)[1]) == "It is 1."
    assert main_finding(judge(measures, listed, replications=10)[1]) == "Not checked in this run."
