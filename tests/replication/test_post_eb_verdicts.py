"""What hangs on our choices for post_eb, and its application to Project STAR."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import digamma

from latentecon.replication.acquire.star import read_star
from latentecon.replication.config import Config
from latentecon.replication.post_eb import choices, stand_in
from latentecon.replication.post_eb.claims import with_our_choices
from latentecon.replication.post_eb.extensions.star import fit_three_ways, kindergarten
from latentecon.replication.post_eb.extensions.table_star import star_table
from latentecon.replication.post_eb.identification import limit_of_slope, rival_prior
from latentecon.replication.post_eb.plan import experiments
from latentecon.replication.post_eb.stand_in import SLOPES, simulate_star
from latentecon.replication.scoring.claims import Measure
from tests.replication.test_conclusions import judged

PLANS = experiments(Config().post_eb, Config().counts)
LOG, LOGIT = (PLANS[name][0].settings for name in ("family", "noise"))


@pytest.mark.parametrize("lowest", [0.02, 0.001, 1e-6])
def test_a_rival_prior_gives_the_same_measurements_and_another_slope(lowest):
    atoms, masses = rival_prior(LOG, lowest)
    x = np.arange(11)
    joint, marginal = stats.binom.pmf(x[:, None], 10, atoms) * masses, stats.betabinom.pmf(x, 10, 2, 7)
    assert masses.min() > 0
    np.testing.assert_allclose(joint.sum(axis=1), marginal, rtol=1e-6)
    outcome = 5 * (digamma(2 + x) - digamma(19))
    expected = np.polyfit(joint @ np.log(atoms) / marginal, outcome, 1, w=np.sqrt(marginal))[0]
    assert limit_of_slope(LOG, atoms, masses) == pytest.approx(expected)


@pytest.mark.parametrize(("trials", "verdict"), [(10, "does not hold"), (2000, "holds")])
def test_the_npmle_fails_in_the_log_model_for_want_of_trials(trials, verdict):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame([choices.replicate_log(LOG | {"trials": trials}, rng) for _ in range(10)] * 10)
    measures = with_our_choices(
        {"logit_naive": Measure(1)}, rows, pd.DataFrame({"naive beta1 2000|2": [1.8]})
    )
    assert judged("post_eb", measures)["log_npmle"].verdict == verdict
    assert "1.80 at σ = 2" in measures["logit_naive"].finding


def test_the_naive_logits_bias_grows_with_the_noise():
    row = choices.replicate_logit(LOGIT | {"noise_sds": [0.5, 3]}, np.random.default_rng(0))
    assert row["naive beta1 2000|0.5"] == pytest.approx(2.4, abs=0.25)
    assert row["naive beta1 2000|3"] < 1.7


def test_only_our_method_finds_the_slope_when_ability_enters_both_scores(monkeypatch):
    monkeypatch.setattr(stand_in, "N_SCHOOLS", 300)  # so that the methods are several standard errors apart
    fit = fit_three_ways(kindergarten(simulate_star(0), "maths", "3"), 0, 20)
    # Scores are standardised by grade, which rescales the slope.
    spread = {grade: np.hypot.reduce([0.4, 0.6, 0.6, 0.3 * slope]) for grade, slope in SLOPES.items()}
    truth = SLOPES["3"] * spread["K"] / spread["3"]
    errors = {
        method: (fit[method][0] - truth) / fit[method][1] for method in ("naive", "paper", "recommended")
    }
    assert abs(errors["recommended"]) < 3 < min(errors["naive"], errors["paper"])
    assert (bool(fit["warnings"]["paper"]), fit["warnings"]["recommended"]) == (True, [])
    fits = [fit | {"subject": "maths", "grade": "3"}]
    assert "excludes zero for maths, grade 3" in star_table(fits, "real").finding
    assert (
        "excludes zero for no score" in star_table([fits[0] | {"recommended": [0, 1, -2, 2]}], "real").finding
    )
    assert not star_table(fits, "stand-in").finding


def test_our_slope_in_star_is_near_that_of_corrected_class_means(reference_data):
    rows = kindergarten(read_star(reference_data("archive/star.rda")), "maths", "1").dropna()
    rows = rows[rows.groupby("teacher")["score"].transform("size") > 2]
    classes, scores = rows.groupby("teacher"), ["score", "later"]
    first = classes.first()
    controls = pd.get_dummies(first["school"]).assign(small=first["small"]).to_numpy(float)
    residual_maker = np.eye(len(first)) - controls @ np.linalg.pinv(controls)
    means = classes[scores].mean().to_numpy()
    noise = classes[scores].cov().xs("score", level=1).div(classes.size(), axis=0).to_numpy()
    variance, covariance = means[:, 0] @ residual_maker @ means - residual_maker.diagonal() @ noise
    assert fit_three_ways(rows, 0, 20)["recommended"][0] == pytest.approx(covariance / variance, abs=0.02)
