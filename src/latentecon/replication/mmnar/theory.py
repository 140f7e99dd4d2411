"""One replication of the checks of Lemmas 2.4 and 2.5 and Theorem 2.6."""

import numpy as np
from scipy.linalg import orthogonal_procrustes

from latentecon.mmnar import paper, problem
from latentecon.mmnar.simulation import link_probabilities
from latentecon.mmnar.steps.alignment import membership_loss
from latentecon.mmnar.steps.spectrum import eigenvector_ratios, leading_eigenpairs
from latentecon.numerics.arrays import Floats, Ints
from latentecon.replication.mmnar.designs import Settings, draw_network, estimates
from latentecon.replication.simulation.summaries import CONTROL


def replicate(settings: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Columns are named "what|N"."""
    side_rng = rng.spawn(1)[0]
    return {
        f"{name}|{design['n_units']}": value
        for design in settings["designs"]
        for name, value in _check(design, rng, side_rng).items()
    }


def expected_coefficients(design: Settings, memberships: Floats) -> Floats:
    """Theorem 2.1's matrix, scaled by the expected degrees as each draw is by its own."""
    links = _link_probabilities(design, memberships)
    degrees = links.sum(axis=1)
    return np.asarray(design["persistence"] * links / np.sqrt(np.outer(degrees, degrees)))


def _link_probabilities(design: Settings, memberships: Floats) -> Floats:
    interactions = np.where(np.eye(design["n_groups"], dtype=bool), design["within"], design["between"])
    low, high = design["activity"]
    return link_probabilities(memberships, interactions, np.linspace(low, high, len(memberships)))


def _check(design: Settings, rng: np.random.Generator, side_rng: np.random.Generator) -> dict[str, float]:
    """The control compares the same estimates with the truth of shuffled units, so every claim is false."""
    truth, phi = draw_network(design, rng)
    (short, early), (n_periods, estimate) = estimates(design, phi, rng)
    n_units, n_groups = truth.shape
    expected = expected_coefficients(design, truth)
    vectors = leading_eigenpairs(expected, n_groups)[1]
    settings = problem.Settings(n_groups, design["vertex_search"], design["n_centers"], seed=rng)
    found = paper.memberships(estimate, settings)

    def distances(order: Ints) -> dict[str, float]:
        both = np.ix_(order, order)
        return {
            "coefficients": _norm(estimate - expected[both]),
            "sampling short": _norm(early - phi[both]),
            "sampling long": _norm(estimate - phi[both]),
            "eigenvectors": _distance_after_rotation(found.eigenvectors, vectors[order]),
            "ratios": _distance_after_rotation(found.ratios, eigenvector_ratios(vectors[order])),
            "loss": membership_loss(found.memberships, truth[order]),
        }

    # The second bound is the first times the root of N.
    bound = np.sqrt(np.log(n_units) / (n_units * design["between"])) + np.sqrt(n_units / n_periods)
    unscaled = draw_network(design | {"persistence": None}, side_rng)[1]
    return {
        "periods": n_periods,
        "short periods": short,
        "coefficients bound": bound,
        "ratios bound": bound * np.sqrt(n_units),
        "unscaled": _norm(unscaled - np.mean(design["link_weights"]) * _link_probabilities(design, truth)),
        **distances(np.arange(n_units)),
        **{f"{CONTROL}{name}": value for name, value in distances(side_rng.permutation(n_units)).items()},
    }


def _norm(matrix: Floats) -> float:
    return float(np.linalg.norm(matrix, 2))


def _distance_after_rotation(found: Floats, truth: Floats) -> float:
    return _norm(found - truth @ orthogonal_procrustes(truth, found)[0])
