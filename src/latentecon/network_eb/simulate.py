"""Simulators: the degree-corrected block model, and the whole model of section 5.1."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from latentecon.errors import InputError
from latentecon.inputs.arguments import (
    random_generator,
)
from latentecon.inputs.networks import with_small_indices
from latentecon.network_eb.graphs import row_shares
from latentecon.numerics.arrays import Floats, Ints


class NetworkSample(NamedTuple):
    """What `NetworkEB` takes, then the truth behind it."""

    outcome: Floats
    adjacency: sparse.csr_array
    covariates: Floats
    effects: Floats
    groups: Ints


def simulate_block_model(
    groups: ArrayLike,
    probabilities: ArrayLike,
    *,
    degrees: ArrayLike | None = None,
    directed: bool = True,
    seed: int | np.random.Generator = 0,
) -> sparse.csr_array:
    """Independent links with probabilities Theta Z B Z' Theta, in time proportional to their number.

    `groups` numbers each node's group from 0, `probabilities` is B and `degrees` is the diagonal of Theta.
    A product above one counts as one. No node links to itself.
    """
    codes, block = np.asarray(groups), np.asarray(probabilities, dtype=float)
    theta = np.ones(codes.shape) if degrees is None else np.asarray(degrees, dtype=float)
    _check_block_model(codes, block, theta, directed)
    rng = random_generator(seed)
    members = [np.flatnonzero(codes == k) for k in range(len(block))]
    peaks = [theta[nodes].max(initial=0) for nodes in members]
    n_nodes, keys = len(codes), []
    for g, h in np.ndindex(block.shape):
        ceiling = min(block[g, h] * peaks[g] * peaks[h], 1.0)
        cells = _bernoulli_positions(len(members[g]) * len(members[h]), ceiling, rng)
        row = cells // max(len(members[h]), 1)
        row, column = members[g][row], members[h][cells - row * len(members[h])]
        kept = row != column if directed else row < column
        if degrees is not None:
            kept &= rng.random(len(row)) * ceiling < block[g, h] * theta[row] * theta[column]
        keys.append((row * n_nodes + column)[kept])
    # One sort of whole numbers is quicker than SciPy's sort of each row.
    cells = np.sort(np.concatenate(keys))
    firsts = np.arange(n_nodes + 1) * n_nodes
    starts = np.searchsorted(cells, firsts)
    cells -= np.repeat(firsts[:-1], np.diff(starts))
    links = with_small_indices(sparse.csr_array((np.ones(len(cells)), cells, starts), (n_nodes, n_nodes)))
    return links if directed else links + links.T


def simulate_network_data(
    group_sizes: Sequence[int],
    group_means: Sequence[float],
    group_variances: float | Sequence[float],
    *,
    within: float,
    between: float,
    slope: float = 0.3,
    noise_variance: float = 1.0,
    cutoffs: Sequence[float] | None = None,
    directed: bool = True,
    seed: int | np.random.Generator = 0,
) -> NetworkSample:
    """Group-prior effects, a block network, and y = (I + A) alpha + slope x + noise with x ~ N(0, 1).

    `within` and `between` are the link probabilities. With `cutoffs` the nodes are regrouped by their effects
    before the network is drawn, as in section 5.1: a node's group is the number of cutoffs above its effect.
    """
    means = np.asarray(group_means, dtype=float)
    variances = (
        np.full(len(means), group_variances) if np.isscalar(group_variances) else np.array(group_variances)
    )
    if not len(group_sizes) == len(means) == len(variances):
        raise InputError("group_sizes, group_means and group_variances must have one entry for each group.")
    if min(*group_sizes, *variances, noise_variance) < 0:
        raise InputError("Group sizes and variances cannot be negative.")
    if cutoffs is not None and len(cutoffs) != len(means) - 1:
        raise InputError(f"{len(means)} groups need {len(means) - 1} cutoffs, not {len(cutoffs)}.")
    rng = random_generator(seed)
    groups = np.repeat(np.arange(len(means)), group_sizes)
    effects = rng.normal(means[groups], np.sqrt(variances[groups]))
    if cutoffs is not None:
        groups = (effects[:, None] < np.asarray(cutoffs)).sum(axis=1)
    probabilities = np.where(np.eye(len(means), dtype=bool), within, between)
    adjacency = simulate_block_model(groups, probabilities, directed=directed, seed=rng)
    covariate = rng.standard_normal(len(groups))
    noise = rng.normal(0, np.sqrt(noise_variance), len(groups))
    outcome = effects + row_shares(adjacency) @ effects + slope * covariate + noise
    return NetworkSample(outcome, adjacency, covariate[:, None], effects, groups)


def _bernoulli_positions(n_trials: int, probability: float, rng: np.random.Generator) -> Ints:
    """Which of `n_trials` succeed, drawn through the geometric gaps between successes."""
    runs = [np.array([-1])]
    while probability > 0 and runs[-1][-1] < n_trials:
        expected = (n_trials - runs[-1][-1]) * probability
        gaps = rng.geometric(probability, int(expected + 4 * np.sqrt(expected)) + 1)
        runs.append(runs[-1][-1] + np.minimum(gaps, n_trials + 1).cumsum())
    successes = np.concatenate(runs)
    return successes[1 : np.searchsorted(successes, n_trials)]


def _check_block_model(groups: Ints, block: Floats, degrees: Floats, directed: bool) -> None:
    if block.ndim != 2 or block.shape[0] != block.shape[1] or not ((block >= 0) & (block <= 1)).all():
        raise InputError("The link probabilities must be a square matrix of numbers from 0 to 1.")
    if not directed and not np.allclose(block, block.T):
        raise InputError("An undirected network needs a symmetric matrix of link probabilities.")
    if groups.ndim != 1 or groups.dtype.kind not in "iu" or not ((groups >= 0) & (groups < len(block))).all():
        raise InputError(f"groups must give each node a whole number from 0 to {len(block) - 1}.")
    if degrees.shape != groups.shape or not (np.isfinite(degrees) & (degrees >= 0)).all():
        raise InputError("degrees must give each node a finite number >= 0.")
