import numpy as np
import pytest

from latentecon import NetworkEB
from latentecon.errors import AssumptionWarning, IdentificationWarning
from latentecon.network_eb import simulate_network_data
from tests.oracles import dense_network as dense

pytestmark = pytest.mark.filterwarnings(
    "ignore::latentecon.errors.IdentificationWarning", "ignore::latentecon.errors.AssumptionWarning"
)


@pytest.mark.parametrize(("solver", "tolerance"), [("dense", 1e-3), ("iterative", 0.05)])
@pytest.mark.parametrize("noise", [1.0, None])
def test_fit_equals_the_dense_formulas_on_a_directed_network(sample, solver, tolerance, noise):
    outcome, adjacency, covariates, _, groups = sample
    s = dense.exposure(adjacency.toarray())
    assert not np.allclose(s, s.T)
    fit = NetworkEB(outcome, adjacency, covariates).fit(groups=groups, noise_variance=noise, solver=solver)

    covariates = np.hstack([covariates, dense.uninfluenced(adjacency.toarray())])
    variances, best_noise = dense.maximise(outcome, s, groups, covariates, noise)
    best = dense.profile(outcome, s, groups, covariates, variances, best_noise)[0]
    ours = fit.group_variances.to_numpy(), fit.noise_variance
    reached, means, covariance = dense.profile(outcome, s, groups, covariates, *ours)
    assert reached - best < tolerance**2
    np.testing.assert_allclose(ours[0], variances, atol=tolerance)
    np.testing.assert_allclose([*fit.group_means, *fit.params, fit.uninfluenced_offset], means, atol=1e-5)
    np.testing.assert_allclose(fit.group_means_se, covariance.diagonal()[:2] ** 0.5, rtol=1e-4)
    # The estimated variances add a little.
    assert 1 < fit.std_errors.iloc[0] / covariance[2, 2] ** 0.5 < 1.05
    assert fit.loglik == pytest.approx(-reached - len(outcome) * np.log(2 * np.pi) / 2)

    effects, sds = dense.posterior(
        outcome - covariates @ means[2:], s, means[groups], ours[0][groups], ours[1]
    )
    np.testing.assert_allclose(fit.effects, effects, atol=1e-4)
    np.testing.assert_allclose(fit.effects_sd, sds, rtol=tolerance)


def test_a_missing_outcome_keeps_its_node(sample):
    outcome, adjacency, _, _, groups = sample
    seen = np.arange(len(outcome)) % 7 > 0
    with pytest.warns(UserWarning, match="29"):
        fit = NetworkEB(np.where(seen, outcome, np.nan), adjacency).fit(groups=groups, noise_variance=1)
    priors = (values.to_numpy()[groups] for values in (fit.group_means, fit.group_variances))
    outcome = outcome - fit.uninfluenced_offset * dense.uninfluenced(adjacency.toarray())[:, 0]
    expected = dense.posterior(outcome[seen], dense.exposure(adjacency.toarray())[seen], *priors, 1)[0]
    np.testing.assert_allclose(fit.effects, expected, atol=1e-8)


def test_least_squares_is_theorem_2():
    outcome, adjacency, x, *_ = simulate_network_data([40, 40], [1, 0], 1, within=0.3, between=0.05)
    slope = np.linalg.lstsq(x, outcome)[0]
    expected = np.linalg.solve(dense.exposure(adjacency.toarray()), outcome - x @ slope)
    model = NetworkEB(outcome, adjacency, x)
    np.testing.assert_allclose(model.least_squares(), expected, atol=1e-7)
    np.testing.assert_allclose(model.fit(2, slopes="two-step").params, slope)


def test_an_isolated_pair_gets_the_minimum_norm_solution():
    adjacency = np.zeros((5, 5))
    adjacency[:3, :3], adjacency[3:, 3:] = 1 - np.eye(3), 1 - np.eye(2)
    outcome = np.array([1.0, 2, 4, 3, 5])
    with pytest.warns(IdentificationWarning, match="minimum-norm"):
        effects = NetworkEB(outcome, adjacency).least_squares()
    np.testing.assert_allclose(effects, np.linalg.pinv(dense.exposure(adjacency)) @ outcome)


def test_joint_slopes_are_free_of_the_two_step_bias(sample):
    shift = 1.0 * (sample.groups == 0)
    model = NetworkEB(sample.outcome + 0.3 * shift, sample.adjacency, sample.covariates + shift[:, None])
    joint, two_step = (model.fit(groups=sample.groups, slopes=name) for name in ("joint", "two-step"))
    assert abs(joint.params.iloc[0] - 0.3) < 3 * joint.std_errors.iloc[0]
    assert two_step.params.iloc[0] > 1


def test_intervals_cover():
    held = {"effects": [], "plug-in": [], "two-step": []}
    for seed in range(120):
        data = simulate_network_data([50, 50], [1.0, 0.0], 0.1, within=0.2, between=0.01, seed=seed)
        fit = NetworkEB(*data[:3]).fit(groups=data.groups, noise_variance=1, slopes="two-step")
        for name, limits, truth in (
            ("effects", fit.effect_intervals(), data.effects),
            ("plug-in", fit.effect_intervals(method="plug-in"), data.effects),
            ("two-step", fit.conf_int(), 0.3),
        ):
            held[name].append(((limits["lower"] <= truth) & (truth <= limits["upper"])).mean())
    assert np.mean(held["plug-in"]) < 0.8
    assert 0.9 < np.mean(held["effects"]) < 0.99
    assert np.mean(held["two-step"]) > 0.89


def test_cliques_do_not_identify_the_noise():
    data = simulate_network_data([30, 30], [1.0, 0.0], 0.5, within=1, between=0)
    model = NetworkEB(*data[:3])
    with pytest.warns(IdentificationWarning, match="not well identified"):
        model.fit(2)
    with pytest.warns(AssumptionWarning, match="exceeds the whole residual variance"):
        assert (model.fit(2, noise_variance=50).group_variances == 0).all()


def test_results_follow_the_outcomes_scale(sample):
    plain, scaled = (
        NetworkEB(factor * sample.outcome + 2e6 * factor, sample.adjacency).fit(groups=sample.groups)
        for factor in (1, 1e-6)
    )
    np.testing.assert_allclose(scaled.effects * 1e6, plain.effects, rtol=1e-6)
    np.testing.assert_allclose(scaled.group_variances * 1e12, plain.group_variances, rtol=1e-3)


def test_merging_joins_groups_with_like_priors():
    data = simulate_network_data([40] * 6, [0, 5, 0, 5, 0, 5], 0.1, within=0.5, between=0.002)
    merged = NetworkEB(*data[:3]).fit(6, noise_variance=1).merge_groups(2)
    assert abs(np.corrcoef(merged, data.groups % 2)[0, 1]) == pytest.approx(1)
