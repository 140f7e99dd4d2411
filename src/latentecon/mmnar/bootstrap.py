"""The circular block bootstrap of the memberships."""

from typing import NamedTuple

import numpy as np

from latentecon.arrays import Floats
from latentecon.errors import EstimationError
from latentecon.mmnar.algorithm import Recipe, first_step_matrix, solve
from latentecon.mmnar.alignment import matching_order
from latentecon.mmnar.var import Moments
from latentecon.progress import track

# Beyond this, resampling noise is more than half of the variance across units.
UNSTABLE = np.sqrt(0.5)


class Draws(NamedTuple):
    """By draw, unit and group. Shrunken `estimates` move less than they err; intervals use `plausible`."""

    estimates: Floats
    plausible: Floats


def default_block_length(n_periods: int) -> int:
    return int(np.ceil(n_periods ** (1 / 3)))


def draw_memberships(
    panel: Floats,
    estimate: Floats,
    first_step: str,
    recipe: Recipe,
    *,
    n_draws: int,
    block_length: int,
    seed: int,
    progress: bool,
) -> Draws:
    """Memberships, with each draw's groups matched to those of `estimate`.

    Blocks hold pairs (Y[t-1], Y[t]), so the joins between blocks create no false transition.
    """
    n_pairs = len(panel) - 1
    draws = Draws(*np.empty((2, n_draws, *estimate.shape)))
    for draw in track(range(n_draws), "Bootstrap", show=progress):
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(draw,)))
        starts = rng.integers(n_pairs, size=-(-n_pairs // block_length))
        rows = (starts[:, None] + np.arange(block_length)).ravel()[:n_pairs] % n_pairs
        try:
            if len(np.unique(rows)) <= panel.shape[1]:
                raise EstimationError
            _, matrix = first_step_matrix(Moments.of_pairs(panel[rows], panel[rows + 1]), first_step, recipe)
        except EstimationError:
            raise EstimationError(
                "A bootstrap sample, which holds about 63% of the periods, could not identify the VAR. "
                "Use more periods, drop series that rarely move, or fit without the bootstrap."
            ) from None
        solution = solve(matrix, estimate.shape[1], recipe, rng)
        order = matching_order(solution.memberships, estimate)
        draws.estimates[draw] = solution.memberships[:, order]
        draws.plausible[draw] = solution.sample(rng)[:, order]
    return draws


def instability(estimate: Floats, draws: Floats) -> float:
    """How far resampling moves a membership, over how far units differ; both are root mean squares."""
    spread = estimate.var(axis=0).mean()
    return float(np.sqrt(((draws - estimate) ** 2).mean() / spread)) if spread > 0 else np.inf
