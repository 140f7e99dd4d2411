"""Each tuned routine against a slow, obvious one."""

from itertools import combinations, permutations

import numpy as np
import pytest
from scipy import optimize

from latentecon.errors import InputError
from latentecon.mmnar import membership_loss, simulate
from latentecon.mmnar.autoregression import var
from latentecon.mmnar.simulation import STRETCH, draw_coefficients, draw_path, link_probabilities
from latentecon.mmnar.steps import spectrum, vertices
from latentecon.mmnar.steps.simplex import project


def nearest_by_solver(point, corners):
    return optimize.minimize(
        lambda weights: ((weights @ corners - point) ** 2).sum(),
        np.full(len(corners), 1 / len(corners)),
        method="SLSQP",
        bounds=[(0, 1)] * len(corners),
        constraints={"type": "eq", "fun": lambda weights: weights.sum() - 1},
        tol=1e-14,
    )


@pytest.mark.parametrize("radius", [0.3, 0.995])
@pytest.mark.parametrize("n_periods", [5, STRETCH, 3 * STRETCH + 17])
def test_path_equals_the_plain_recursion(radius, n_periods):
    phi = np.random.default_rng(0).random((7, 7))
    phi *= radius / np.abs(np.linalg.eigvals(phi)).max()
    expected = np.random.default_rng(1).standard_normal((n_periods, 7))
    for t in range(1, n_periods):
        expected[t] += phi @ expected[t - 1]
    np.testing.assert_allclose(draw_path(phi, n_periods, np.random.default_rng(1)), expected, atol=1e-11)


def test_mean_of_the_raw_network_is_theorem_2_1():
    pi, b, theta = np.array([[1, 0], [0.5, 0.5], [0, 1]]), np.array([[0.8, 0.1], [0.1, 0.6]]), [1, 0.9, 0.7]
    rng, probabilities = np.random.default_rng(0), link_probabilities(pi, b, theta)
    mean = np.mean([draw_coefficients(probabilities, (0.3, 1.0), None, rng) for _ in range(5000)], axis=0)
    np.testing.assert_allclose(mean, 0.65 * np.diag(theta) @ pi @ b @ pi.T @ np.diag(theta), atol=0.02)


def test_an_explosive_design_is_refused(truth):
    with pytest.raises(InputError, match="explodes"):
        simulate(truth, 0.5 * np.eye(3), 50, persistence=None)


def test_moments_of_two_stretches_add_up(panel):
    values = panel.to_numpy() + 3
    joined = var.Moments.of_panel(values[:1500]) + var.Moments.of_panel(values[1499:])
    whole = var.Moments.of_panel(values)
    np.testing.assert_allclose(var.coefficients(joined, "ols"), var.coefficients(whole, "ols"), atol=1e-11)


@pytest.mark.parametrize("common_factor", [0, 3, 3000])
def test_non_negative_step_equals_an_active_set_solver(panel, common_factor):
    values = panel.to_numpy()[:400, :12] * np.arange(1, 13) + common_factor * panel.to_numpy()[:400, [50]]
    lagged, current = values[:-1] - values[:-1].mean(axis=0), values[1:] - values[1:].mean(axis=0)
    expected = [optimize.nnls(lagged, column)[0] for column in current.T]
    np.testing.assert_allclose(var.coefficients(var.Moments.of_panel(values), "nnls"), expected, atol=1e-6)


def test_iterative_eigenvalues_equal_dense_ones(monkeypatch):
    matrix = np.random.default_rng(0).random((150, 150)) - 0.45
    values, vectors = spectrum.leading_eigenpairs(matrix + matrix.T, 3)
    monkeypatch.setattr(var, "LARGEST_DENSE_EIGENPROBLEM", 10)
    monkeypatch.setattr(spectrum, "LARGEST_DENSE_EIGENPROBLEM", 10)
    assert var.spectral_radius(matrix) == pytest.approx(np.abs(np.linalg.eigvals(matrix)).max())
    iterative = spectrum.leading_eigenpairs(matrix + matrix.T, 3)
    np.testing.assert_allclose(iterative[0], values)
    np.testing.assert_allclose(iterative[1], vectors, atol=1e-8)


@pytest.mark.parametrize("size", [2, 3, 5, 7])
def test_projection_equals_a_constrained_solve(size):
    rng = np.random.default_rng(size)
    corners = rng.standard_normal((size, size - 1))
    points = np.vstack([rng.standard_normal((10, size - 1)), rng.dirichlet(np.ones(size), 3) @ corners])
    weights, distances = project(points, corners[None])
    for point, found, distance in zip(points, weights[0], distances[0], strict=True):
        solved = nearest_by_solver(point, corners)
        assert distance**2 == pytest.approx(solved.fun, abs=1e-9)
        np.testing.assert_allclose(found, solved.x, atol=1e-4)


@pytest.mark.parametrize("corners", [[[0, 0], [1, 0], [2, 0]], [[0, 0], [0, 0], [2, 0]], [[1, 0]] * 3])
def test_projection_on_a_collapsed_simplex(corners):
    weights, distances = project(np.array([[1.0, 3.0]]), np.array([corners], dtype=float))
    assert distances[0, 0] == pytest.approx(3)
    assert weights.min() >= 0 and weights.sum() == pytest.approx(1)


def test_enclosing_subset_is_the_best_of_all():
    centres = np.random.default_rng(3).standard_normal((6, 2))
    farthest = {
        subset: max(nearest_by_solver(point, centres[list(subset)]).fun for point in centres)
        for subset in combinations(range(6), 3)
    }
    assert vertices.enclosing_subset(centres, 3)[1] ** 2 == pytest.approx(min(farthest.values()))


def test_a_tie_between_simplices_goes_to_the_one_that_fits_the_rest_in_any_order_or_units():
    # The centre below the base is farthest whichever apex is taken; only the higher apex holds the lower.
    centres = np.array([[-4, 0], [4, 0], [0, -1], [0, 5], [0, 4.5]])
    rng = np.random.default_rng(0)
    for unit in rng.uniform(0.1, 10, 20):
        found, distance = vertices.enclosing_subset(unit * rng.permutation(centres), 3)
        assert distance == pytest.approx(unit)
        assert found[:, 1].max() == pytest.approx(5 * unit)


def test_rounding_does_not_choose_among_rows_that_were_cut_off():
    points = np.array([[-5, -5], [5, -5], [-1.3, 5], [0.7, 5], [2.1, 5], [0, 0]])
    rng = np.random.default_rng(0)
    for _ in range(20):
        nudged = points * (1 + 1e-14 * rng.standard_normal(points.shape))
        assert vertices.successive_projection(nudged, 3).tolist() == [0, 1, 2]


def test_exchange_search_finds_true_corners_among_many_centres():
    rng = np.random.default_rng(0)
    corners = rng.standard_normal((6, 5))
    found, distance = vertices.enclosing_subset(np.vstack([rng.dirichlet([1] * 6, 9) @ corners, corners]), 6)
    assert distance < 1e-8
    np.testing.assert_allclose(np.sort(found, axis=0), np.sort(corners, axis=0))


@pytest.mark.parametrize("size", [3, 5])
def test_loss_is_the_least_over_relabellings(size):
    estimate, target = np.random.default_rng(size).dirichlet(np.ones(size), (2, 20))
    losses = [((estimate[:, order] - target) ** 2).sum(axis=1).mean() for order in permutations(range(size))]
    assert membership_loss(estimate, target) == pytest.approx(min(losses))


@pytest.mark.parametrize(("size", "count"), [(11, 3), (26, 4), (27, 6)])
def test_leading_eigenpairs_among_many_equal_ones(size, count):
    cliques = np.kron(np.eye(2), 1 - np.eye(size))
    values, vectors = spectrum.leading_eigenpairs(cliques, count)
    np.testing.assert_allclose(values, [size - 1] * 2 + [-1] * (count - 2))
    np.testing.assert_allclose(cliques @ vectors, vectors * values, atol=1e-10)


def test_active_sets_alone_give_scipy_s_non_negative_least_squares():
    from scipy.optimize import nnls

    from latentecon.mmnar.autoregression import active_sets, var

    rng = np.random.default_rng(0)
    panel = 0.3 * rng.standard_normal((700, 1)).cumsum(axis=0) + rng.standard_normal((700, 140))
    panel = (panel - panel.mean(axis=0)) / panel.std(axis=0)
    lagged, current = (part - part.mean(axis=0) for part in (panel[:-1], panel[1:]))
    expected = np.array([nnls(lagged, series)[0] for series in current.T[:20]])
    np.testing.assert_allclose(
        var.coefficients(var.Moments.of_panel(panel), "nnls")[:20], expected, atol=1e-9
    )

    gram, cross = lagged.T @ lagged / 699, lagged.T @ current / 699
    found = active_sets.solve_by_active_sets(gram, cross, np.linalg.solve(gram, cross), 0.1)
    np.testing.assert_allclose(found.T[:20], expected, atol=1e-9)
