import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from scipy.special import logsumexp

from latentecon import npmle
from latentecon.errors import ConvergenceWarning, InputError
from latentecon.shrinkage.likelihoods.signals import NormalSignals
from latentecon.shrinkage.mixture import kernel, low_rank
from latentecon.shrinkage.priors.discrete import DiscretePrior


def normal_problem(values, errors, size=100):
    return stats.norm.logpdf(values[:, None], np.linspace(values.min(), values.max(), size), np.c_[errors])


def certificate(log_likelihood, probabilities):
    """The mean log-likelihood, and its largest derivative towards a grid point."""
    densities = logsumexp(log_likelihood, b=probabilities, axis=1)
    return densities.mean(), np.exp(log_likelihood - densities[:, None]).mean(axis=0).max() - 1


def test_optimum_equals_a_general_solvers():
    problem = normal_problem(np.random.default_rng(0).normal(0, 2, 60), np.ones(60), 12)
    found = optimize.minimize(
        lambda p: -np.log(np.exp(problem) @ p).mean() + p.sum(),
        np.full(12, 1 / 12),
        bounds=[(0, 1)] * 12,
        options={"ftol": 1e-15, "gtol": 1e-10},
    )
    result = npmle(problem)
    assert result.loglik == pytest.approx(1 - found.fun, abs=1e-8)
    np.testing.assert_allclose(result.probabilities, found.x, atol=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_heavy_tails_and_unequal_errors_are_solved_at_every_grid_point(seed):
    rng = np.random.default_rng(seed)
    n = rng.choice([5, 300, 3000])
    errors = rng.lognormal(0, 1, n)
    problem = normal_problem(rng.standard_t(1 + seed % 3, n) + errors * rng.standard_normal(n), errors)
    result = npmle(problem - 2000 * rng.random((n, 1)) * (seed % 2))
    assert result.probabilities.min() >= 0
    assert result.probabilities.sum() == pytest.approx(1)
    assert certificate(problem, result.probabilities)[1] < 1e-6


def test_tacks_reach_the_known_optimum(reference_data):
    likelihood, weights = (pd.read_csv(reference_data(f"reference/mixsqp_tacks_{name}.csv")) for name in "Lw")
    with np.errstate(divide="ignore"):
        result = npmle(np.log(likelihood), weights["w"])
    assert result.loglik == pytest.approx(-2.000861572, abs=1e-9)


def test_weights_are_repeats():
    problem = normal_problem(np.array([-2.0, 0.1, 0.3, 4.0]), np.ones(4))
    assert npmle(problem, [3, 0, 1, 2]).loglik == pytest.approx(npmle(problem[[0, 0, 0, 2, 3, 3]]).loglik)


def test_one_column_one_row_and_zero_densities():
    assert npmle([[-3.0], [-1.0]]).loglik == -2
    np.testing.assert_allclose(npmle([[-3.0, -1.0, -2.0]]).probabilities, [0, 1, 0])
    np.testing.assert_allclose(
        npmle([[0, -np.inf], [-np.inf, 0], [-np.inf, 0]]).probabilities, [1 / 3, 2 / 3]
    )


@pytest.mark.parametrize("dimension", [1, 2])
def test_the_papers_algorithm_reaches_the_same_optimum(dimension):
    rng = np.random.default_rng(1)
    values = rng.choice([-2, 2], (150, dimension)) + rng.standard_normal((150, dimension))
    signals = NormalSignals(values, np.tile(np.eye(dimension), (150, 1, 1)))
    problem = signals.log_likelihood(slice(None), signals.grid(40 if dimension == 1 else 9))
    result = npmle(problem, solver="transport")
    assert result.probabilities.min() >= 0
    assert certificate(problem, result.probabilities)[0] == pytest.approx(npmle(problem).loglik, abs=1e-4)


def test_a_kernel_too_large_to_store_gives_the_same_prior(monkeypatch):
    signals = NormalSignals(np.random.default_rng(2).normal(0, 2, (500, 1)), np.ones((500, 1, 1)))
    stored = DiscretePrior.fit(signals, np.ones(500), signals.grid(60), None, "newton")
    monkeypatch.setattr(kernel, "STORED_ENTRIES", 10)
    streamed = DiscretePrior.fit(signals, np.ones(500), signals.grid(60), None, "newton")
    np.testing.assert_allclose(streamed.probabilities, stored.probabilities, atol=1e-5)


def test_stopping_early_is_not_called_optimal():
    with pytest.warns(ConvergenceWarning):
        result = npmle(
            normal_problem(np.random.default_rng(0).normal(0, 3, 200), np.ones(200)), max_iterations=1
        )
    assert not result.converged


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[0, np.nan]],), "Row 0"),
        (([[0, 0], [-np.inf, -np.inf]],), "Row 1"),
        (([0, 1],), "shape"),
        (([[0, 1]], [-1]), "non-negative"),
    ],
)
def test_bad_problems_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        npmle(*arguments)


def plain_gap(logs, probabilities):
    likelihood = np.exp(logs - logs.max(axis=1, keepdims=True))
    return (1 / (likelihood @ probabilities) @ likelihood).max() / len(logs) - 1


@pytest.mark.parametrize("odd_rows", [0, 3])
def test_a_tall_problem_is_solved_on_its_skeleton_only_if_every_row_obeys(odd_rows):
    rng = np.random.default_rng(4)
    logs = 40 - (rng.normal(rng.choice([-1, 1], (12_000, 1))) - np.linspace(-5, 5, 120)) ** 2 / 2
    # Rows that the sample misses, and that no smooth interpolation can follow.
    logs[1 : 1 + odd_rows] -= 6 * (np.arange(120) % 7 > 0)
    assert low_rank.skeleton_kernel(logs) is not None
    found = npmle(logs)
    assert plain_gap(logs, found.probabilities) == pytest.approx(found.gap, abs=1e-9)
    assert found.gap < 1e-8
    assert found.loglik == pytest.approx(np.log(np.exp(logs) @ found.probabilities).mean(), abs=1e-9)


@pytest.mark.parametrize("reach", [0.5, 4, 12])
def test_interpolated_normal_densities_are_the_exact_ones(reach):
    values, grid = np.linspace(-reach, reach, 41) + 500, np.linspace(-reach, reach, 300) + 500
    variances = np.linspace(1, 9, 41)
    found = low_rank.normal_kernel(values, variances, grid)
    expected = np.exp(-((values[:, None] - grid) ** 2) / (2 * variances[:, None]))
    np.testing.assert_allclose(found.matrix @ found.mixing, expected, rtol=0, atol=1e-10)
