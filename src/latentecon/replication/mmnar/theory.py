"""One replication of the checks of Lemmas 2.4 and 2.5 and Theorem 2.6."""

import numpy as np
from scipy.linalg import orthogonal_procrustes

from latentecon.mmnar.algorithm import Recipe, solve
from latentecon.mmnar.alignment import membership_loss
from latentecon.mmnar.simulation import link_probabilities
from latentecon.mmnar.spectrum import eigenvector_ratios, leading_eigenpairs
from latentecon.numerics.arrays import Floats
from latentecon.replication.mmnar.designs import Settings, draw_network, estimates


def replicate(settings: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Columns are named "what|N"."""
    return {
        f"{name}|{design['n_units']}": value
        for design in settings["designs"]
        for name, value in _check(design, rng).items()
    }


def expected_coefficients(design: Settings, memberships: Floats) -> Floats:
    """Theorem 2.1's matrix, scaled by the expected degrees as each draw is by its own."""
    interactions = np.where(np.eye(design["n_groups"], dtype=bool), design["within"], design["between"])
    low, high = design["activity"]
    links = link_probabilities(memberships, interactions, np.linspace(low, high, len(memberships)))
    degrees = links.sum(axis=1)
    return np.asarray(design["persistence"] * links / np.sqrt(np.outer(degrees, degrees)))


def _check(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    truth, phi = draw_network(design, rng)
    (short, early), (n_periods, estimate) = estimates(design, phi, rng)
    n_units, n_groups = truth.shape
    expected = expected_coefficients(design, truth)
    vectors = leading_eigenpairs(expected, n_groups)[1]
    found = solve(estimate, n_groups, Recipe("paper", design["vertex_search"], design["n_centers"]), rng)
    # The second bound is the first times the root of N.
    bound = np.sqrt(np.log(n_units) / (n_units * design["between"])) + np.sqrt(n_units / n_periods)
    return {
        "periods": n_periods,
        "coefficients": _norm(estimate - expected),
        "coefficients bound": bound,
        "short periods": short,
        "sampling short": _norm(early - phi),
        "sampling long": _norm(estimate - phi),
        "eigenvectors": _distance_after_rotation(found.eigenvectors, vectors),
        "ratios": _distance_after_rotation(found.ratios, eigenvector_ratios(vectors)),
        "ratios bound": bound * np.sqrt(n_units),
        "loss": membership_loss(found.memberships, truth),
    }


def _norm(matrix: Floats) -> float:
    return float(np.linalg.norm(matrix, 2))


def _distance_after_rotation(found: Floats, truth: Floats) -> float:
    return _norm(found - truth @ orthogonal_procrustes(truth, found)[0])
