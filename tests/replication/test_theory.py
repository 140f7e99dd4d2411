"""The quantities behind the checks of theory, against closed forms."""

from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from latentecon.replication import PAPERS
from latentecon.replication.config import Config
from latentecon.replication.exhibits.latex import to_latex
from latentecon.replication.mmnar.designs import draw_network
from latentecon.replication.mmnar.identification import identification_measure
from latentecon.replication.mmnar.plan import theory_designs
from latentecon.replication.mmnar.theory import expected_coefficients
from latentecon.replication.network_eb.existence import existence_measure, lost_rank
from latentecon.replication.network_eb.theory import check_network
from latentecon.replication.post_eb.theory import POINTS, kiefer_wolfowitz
from latentecon.replication.scoring.claims import judge_claims
from latentecon.replication.scoring.theory import controlled_measures

RESOURCES = Path(__file__).parents[2] / "resources"


def test_on_a_complete_network_the_spectrum_is_known():
    n = 200
    row = check_network(1 - np.eye(n), [0.1], np.random.default_rng(0))
    other = 1 - 1 / (n - 1)  # every eigenvalue of A* but the first
    assert [row["least"], row["proved"], row["stated"]] == pytest.approx([other**2, other**2, 4 - other**2])
    assert row["rmse"] == pytest.approx(1, abs=0.15)


def test_the_expected_phi_is_the_mean_of_the_draws():
    design, rng = theory_designs()[1], np.random.default_rng(0)
    truth = draw_network(design, rng)[0]
    average = np.mean([draw_network(design, rng)[1] for _ in range(200)], axis=0)
    np.testing.assert_allclose(
        truth.T @ average @ truth, truth.T @ expected_coefficients(design, truth) @ truth, rtol=0.06
    )


def test_the_distance_between_two_point_masses():
    assert kiefer_wolfowitz(1.0 * (POINTS >= 0), 1.0 * (POINTS >= 1)) == pytest.approx(
        1 - np.exp(-1), abs=0.005
    )


@pytest.mark.parametrize("paper", PAPERS)
def test_every_claim_of_theory_gets_a_value(paper):
    plan, theory, table = (
        import_module(f"latentecon.replication.{paper}.{name}") for name in ("plan", "theory", "theory_table")
    )
    config = Config()
    (design,) = plan.experiments(getattr(config, paper), config.counts)["extension_theory"]
    rows = pd.DataFrame([theory.replicate(design.settings, np.random.default_rng(seed)) for seed in (0, 1)])
    rows = rows.astype(float).assign(error="")
    claims = judge_claims(paper, RESOURCES / paper / "theory.yaml", table.theory_measures(rows), 2)
    assert all(np.isfinite(claim.value) and claim.verdict == "not checked" for claim in claims)
    assert "(U+" not in to_latex(table.theory_table(rows))


def test_theorem_1_loses_a_rank_for_each_covariate():
    rng = np.random.default_rng(0)
    exposure = np.eye(30) + (1 - np.eye(30)) / 29
    assert [lost_rank(exposure, rng.standard_normal((30, p))) for p in range(3)] == [0, 1, 2]
    assert existence_measure().value == 1


def test_theorem_2_2_fails_unless_the_groups_are_scaled_alike():
    assert identification_measure().value == pytest.approx(1.6 / 2.6 - 0.5)
    assert "loss of 0.000 against the set whose B has an equal diagonal" in identification_measure().finding
    assert identification_measure((2.0, 2.0, 2.0)).value == 0


def test_a_check_that_its_control_passes_is_no_evidence(tmp_path):
    criteria = tmp_path / "theory.yaml"
    criteria.write_text("- {key: small, exhibit: lemma1, claim: It is small., measure: Its mean, below: 1}")

    def verdict(control):
        rows = pd.DataFrame({"error|N": [0.1, 0.2], "control error|N": [control] * 2})
        measures = controlled_measures(lambda own: {"small": own["error|N"].mean()}, rows)
        return judge_claims("paper", criteria, measures, 500)[0].verdict

    assert (verdict(2.0), verdict(0.5)) == ("holds", "no evidence")
