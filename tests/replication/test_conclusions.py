"""The papers' conclusions, and the placebos and tests that they rest on."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

from latentecon.network_eb.grouping.kmeans import is_optimal
from latentecon.replication import PAPERS
from latentecon.replication.config import Config
from latentecon.replication.mmnar.cells import NOISE
from latentecon.replication.mmnar.claims import application_measures as firms_measures
from latentecon.replication.mmnar.placebos import placebo_memberships, rotated
from latentecon.replication.mmnar.printed import printed_memberships
from latentecon.replication.mmnar.table_own_test import own_finding
from latentecon.replication.network_eb import confirmations
from latentecon.replication.post_eb import linear
from latentecon.replication.post_eb.claims import rejection_measures
from latentecon.replication.post_eb.plan import experiments
from latentecon.replication.post_eb.true_priors import draw_theta
from latentecon.replication.scoring.claims import Measure, judge_claims
from latentecon.replication.scoring.comparisons import read_printed
from latentecon.replication.scoring.conclusions import Conclusion, judge_conclusions, what_we_found

RESOURCES = Path(__file__).parents[2] / "resources"
CONFIG = Config()
PRINTED = read_printed(RESOURCES / "network_eb/printed.csv")


def judged(paper, measures):
    criteria = RESOURCES / paper / "claims.yaml"
    absent = {entry["key"]: Measure(np.nan) for entry in yaml.safe_load(criteria.read_bytes())}
    return {claim.key: claim for claim in judge_claims(paper, criteria, absent | measures, 500)}


@pytest.mark.parametrize(
    ("second", "replications", "verdict", "summary"),
    [
        (Measure(1), 500, "holds", "We confirm that it is so. We saw it."),
        (Measure(1, resamples=[0]), 500, "holds", "We find weak support that it is so. We saw it."),
        (
            Measure(1, placebo=[1, 0, 0, 0] * 10),
            500,
            "holds",
            "We find weak support that it is so. We saw it.",
        ),
        (Measure(1, placebo=[1] * 40), 500, "no evidence", "We find no evidence that it is so. We saw it."),
        (Measure(0), 500, "does not hold", "It is not true that it is so. We saw it."),
        (Measure(1, "stand-in"), 500, "not checked", "Not checked. The data are a simulated stand-in."),
        (Measure(1), 10, "not checked", "Not checked. This run has 10 replications, and the papers use 500."),
    ],
)
def test_a_conclusion_is_as_weak_as_its_weakest_claim(tmp_path, second, replications, verdict, summary):
    criteria, listed = tmp_path / "claims.yaml", tmp_path / "conclusions.yaml"
    entries = [{"key": key, "exhibit": "text", "claim": "", "measure": "", "at_least": 1} for key in "ab"]
    criteria.write_text(yaml.safe_dump(entries))
    listed.write_text("- {that: it is so, claims: [a, b], evidence: [a], remark: a}")
    measures = {"a": Measure(1, finding="We saw it."), "b": second}
    claims = judge_claims("paper", criteria, measures, replications)
    (conclusion,) = judge_conclusions("paper", listed, claims, measures, replications)
    assert (conclusion.verdict, what_we_found([conclusion])) == (verdict, summary)
    assert ("We saw it." in conclusion.evidence) == (verdict != "not checked")


def test_a_summary_leaves_out_a_minor_conclusion_only_if_it_holds():
    def summary(verdict):
        main = Conclusion("paper", "it is so", "holds", "")
        minor = Conclusion("paper", "it is small", verdict, "", minor=True, if_false="It is big.")
        return what_we_found([minor, main])

    assert summary("holds") == "We confirm that it is so."
    assert summary("no evidence") == "We confirm that it is so. We find no evidence that it is small."
    assert summary("does not hold") == "We confirm that it is so. It is big."


@pytest.mark.parametrize(("low", "beyond_doubt"), [(0.01, "none"), (1e-6, "11")])
def test_the_finding_on_single_firms_allows_for_chance_and_for_many_tests(low, beyond_doubt):
    finding = own_finding({"pvalues": dict(enumerate([low] * 11 + [0.5] * 87))})
    assert f"11 of the 98 at the 5% level, where chance would give 5, and {beyond_doubt} once" in finding
    assert "does not apply" in own_finding({"pvalues": {"A": np.nan}})


@pytest.mark.parametrize("paper", PAPERS)
def test_each_paper_has_two_to_five_conclusions_that_rest_on_its_claims(paper):
    listed = yaml.safe_load((RESOURCES / paper / "conclusions.yaml").read_bytes())
    assert 2 <= len(listed) <= 5
    assert {key for entry in listed for key in entry["claims"]} <= judged(paper, {}).keys()


def test_the_printed_memberships_are_no_evidence_of_mixing():
    theirs = printed_memberships(read_printed(RESOURCES / "mmnar/printed.csv"))
    reading = CONFIG.mmnar.estimator.model_dump() | CONFIG.mmnar.application.model_dump(mode="json")
    placebos = placebo_memberships(np.random.default_rng(0).standard_normal((1000, 98)), reading, 0, 40)
    assert np.max(placebos[NOISE], axis=-1).mean() == pytest.approx(0.632, abs=0.03)
    fit = {"firms": list(theirs.index), "memberships": theirs.to_numpy(), "draws": [theirs.to_numpy()]}

    def verdicts(placebos):
        measures = firms_measures(
            fit | {"placebos": placebos, "spectral_radius": 0.9}, theirs, reading, "real"
        )
        return {judged("mmnar", measures)[key].verdict for key in ("mixed", "pure_are_few", "uneven")}

    assert verdicts(placebos) == {"no evidence"}
    assert verdicts(dict.fromkeys(placebos, [np.eye(3)[np.arange(98) % 3]] * 40)) == {"holds"}


def test_rotation_keeps_each_series_and_breaks_their_links():
    rng = np.random.default_rng(0)
    panel = np.tile(rng.standard_normal((2000, 1)), 4)
    turned = rotated(panel, rng)
    np.testing.assert_array_equal(np.sort(turned, axis=0), np.sort(panel, axis=0))
    assert np.abs(np.corrcoef(turned.T) - np.eye(4)).max() < 0.1


@pytest.mark.parametrize("right", [True, False])
def test_a_result_is_as_stated_only_if_every_reading_gives_it(right):
    cells = [cell for exhibit, cell in PRINTED if exhibit == "table1"]
    sizes = pd.DataFrame({f"precision|{cell}": [100 if right else 98] for cell in cells}).assign(n_nodes=3000)
    assert bool(confirmations.at_full_size(sizes, PRINTED)) == right
    noise = 0.016 * stats.norm.ppf(np.linspace(0.02, 0.98, 30))
    shifts = {"one": 0, "other": 0 if right else 0.05}
    rows = {
        f"mu{k}|{name}": mu + shift + noise
        for name, shift in shifts.items()
        for k, mu in enumerate((1, 0.5, 0), 1)
    }
    assert bool(confirmations.under_every_reading(pd.DataFrame(rows), PRINTED, [])) == right


def test_uncorrected_tests_reject_too_often_unless_the_slope_is_zero():
    (design,) = experiments(CONFIG.post_eb, CONFIG.counts)["linear"]
    rng = np.random.default_rng(0)
    settings = design.settings | {"sizes": [1000], "prior": "Normal", "prior_sd": np.sqrt(4 / 3)}
    rows = pd.DataFrame([linear.replicate(settings, rng) for _ in range(1500)])
    # The two asymptotic variances have closed forms when the effects and the errors are normal.
    signal, noise, error = 4 / 3, 9 / 15, 4 / 15
    claimed = 25 * signal * noise + (signal + noise) * error
    actual = (signal + noise) * (25 * noise + error) + 25 * noise**2 * (1 + 2 / 14)
    expected = 2 * stats.norm.sf(1.96 * np.sqrt(claimed / actual))
    rates = rows[["uncorrected|1000", "corrected|1000", "zero|1000"]].mean()
    assert list(rates) == pytest.approx([expected, 0.05, 0.05], abs=0.025)
    assert judged("post_eb", rejection_measures(rows))["rejects"].verdict == "holds"
    rows["uncorrected|1000"] = rows["corrected|1000"]
    assert judged("post_eb", rejection_measures(rows))["rejects"].verdict == "does not hold"


def test_the_skewed_prior_has_a_variance_between_the_other_two():
    theta = draw_theta({"prior": "Skewed"}, 20_000, np.random.default_rng(0))
    assert 4 / 3 < theta.var() < 1.5**2 + 0.5**2
    assert stats.skew(theta) > 0.5


def test_k_means_skips_its_restarts_only_for_clusters_far_apart():
    points = np.array([0, 0.1, 10, 10.1, 20, 20.1])[:, None]
    assert is_optimal(points, np.array([0, 0, 1, 1, 2, 2]), np.array([[0.05], [10.05], [20.05]]))
    assert not is_optimal(points, np.array([0, 1, 2, 2, 2, 2]), np.array([[0], [0.1], [15.05]]))
