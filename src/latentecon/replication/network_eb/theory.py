"""One replication of the checks of Lemma 1 and Theorems 2 and 3, with the slope and the prior known."""

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import erf

from latentecon.network_eb.simulate import simulate_block_model
from latentecon.numerics.arrays import Floats
from latentecon.replication.network_eb.designs import N_GROUPS, Settings
from latentecon.replication.simulation.summaries import CONTROL


def replicate(settings: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Columns are named "what|network"."""
    row = {
        f"{name}|{label}": value
        for label, network in settings["networks"].items()
        for name, value in check_network(_draw_links(network, rng), settings["prior_sds"], rng).items()
    }
    rings = {
        label: _ring_over_bound(network["n_nodes"] + 1, rng)
        for label, network in settings["networks"].items()
    }
    return row | {f"{CONTROL}over bound|{label}": value for label, value in rings.items()}


def _ring_over_bound(n_nodes: int, rng: np.random.Generator) -> float:
    """The control of Theorem 2: a ring of odd length is nearly bipartite, so least squares breaks down."""
    eigenvalues = 1 + np.cos(2 * np.pi * np.arange(n_nodes) / n_nodes)  # of A*; the second is 2 lambda2
    return float(
        np.linalg.norm(rng.standard_normal(n_nodes) / eigenvalues) * eigenvalues[1] / np.sqrt(n_nodes)
    )


def _draw_links(network: Settings, rng: np.random.Generator) -> Floats:
    """An undirected block model's largest component: the proofs take it symmetric and connected."""
    size = network["n_nodes"] // N_GROUPS
    shape = np.where(np.eye(N_GROUPS, dtype=bool), 1, network["between_over_within"])
    probabilities = shape * network["degree"] / (size * shape[0].sum())
    links = simulate_block_model(
        np.repeat(np.arange(N_GROUPS), size), probabilities, directed=False, seed=rng
    )
    components = connected_components(links)[1]
    kept = components == np.bincount(components).argmax()
    return np.asarray(links[kept][:, kept].toarray())


def check_network(links: Floats, prior_sds: list[float], rng: np.random.Generator) -> dict[str, float]:
    """The noise variance is 1. The rows of A* all sum to 2, so cH is 2 and the paper's L is A* / 2."""
    n_nodes, degrees = len(links), links.sum(axis=1)
    exposure = np.eye(n_nodes) + links / degrees[:, None]
    q = np.linalg.eigvalsh(exposure.T @ exposure)
    walk = np.linalg.eigvalsh(links / np.sqrt(np.outer(degrees, degrees)))
    least_degree, lambda2 = 2, (1 + walk[-2]) / 2
    error = np.linalg.norm(np.linalg.solve(exposure, rng.standard_normal(n_nodes)))
    # The lemma is worded for any adjacency matrix, so the links themselves are tried too.
    raw_least, raw_lambda2 = np.abs(np.linalg.eigvalsh(links)).min() ** 2, np.sort(np.abs(walk))[-2]
    row = {
        "least": q[0],
        "stated": least_degree**2 * (1 - lambda2**2),
        "proved": least_degree**2 * lambda2**2,
        "raw holds": raw_least >= degrees.min() ** 2 * min(raw_lambda2**2, 1 - raw_lambda2**2),
        "rmse": error / np.sqrt(n_nodes),
        "over bound": error / (np.sqrt(n_nodes) / (least_degree * lambda2)),
    }
    for sd in prior_sds:
        shrinkage = 1 / sd**2
        bias = shrinkage * rng.normal(0, sd, n_nodes)
        row[f"wins {sd:g}"] = ((bias**2 + q) / (q + shrinkage) ** 2).sum() <= (1 / q).sum()
        # The paper writes eta as a ratio of standard deviations, and eq. 10 needs one of variances.
        row[f"bound {sd:g}"] = max(
            erf(np.sqrt((2 + eta / (least_degree * lambda2)) / (eta * sd**2) / 2))
            for eta in (1 / sd, shrinkage)
        )
    return row
