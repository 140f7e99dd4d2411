"""The circular block bootstrap of the memberships."""

from typing import NamedTuple

import numpy as np

from latentecon.errors import EstimationError
from latentecon.mmnar.algorithm import Recipe
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.connectedness.results import HORIZON
from latentecon.mmnar.networks import Estimator
from latentecon.mmnar.steps.alignment import matching_order
from latentecon.numerics.arrays import Floats
from latentecon.presentation.progress import track

# Beyond this, resampling noise is more than half of the variance across units.
UNSTABLE = np.sqrt(0.5)
FEWEST_BLOCKS = 10


class Draws(NamedTuple):
    """By draw, unit and group. Shrunken `estimates` move less than they err; intervals use `plausible`."""

    estimates: Floats
    plausible: Floats


def default_block_length(n_periods: int) -> int:
    """That for series without memory."""
    return int(np.ceil(n_periods ** (1 / 3)))


def block_length_for(panel: Floats) -> int:
    """The length that suits the series' mean autocorrelations, up to the first that is within noise.

    It is (1.5 T)^(1/3) (sum |k| r_k / sum r_k)^(2/3), which minimises the error of the variance of a mean.
    """
    n_periods = len(panel)
    standardised = ((series - series.mean()) / series.std() for series in panel.T)
    power = sum(np.abs(np.fft.rfft(series, 2 * n_periods)) ** 2 for series in standardised)
    memory = np.fft.irfft(power)[1:n_periods] / panel.size
    memory = memory[: np.argmax(memory < 2 / np.sqrt(n_periods))]
    reach = 2 * np.arange(1, len(memory) + 1) @ memory / (1 + 2 * memory.sum())
    length = min(int(np.ceil((1.5 * n_periods * reach**2) ** (1 / 3))), n_periods // FEWEST_BLOCKS)
    return max(length, default_block_length(n_periods))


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
    network: str = "lags",
    lags: int = 1,
    horizon: int = HORIZON,
) -> Draws:
    """Memberships, with each draw's groups matched to those of `estimate`.

    Blocks hold each Y[t] with its lags, so the joins between blocks create no false transition.
    """
    sample, estimator = Sample.of_panel(panel, lags), Estimator(recipe, first_step, network, horizon)
    n_pairs = len(sample)
    draws = Draws(*np.empty((2, n_draws, *estimate.shape)))
    for draw in track(range(n_draws), "Bootstrap", show=progress):
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(draw,)))
        starts = rng.integers(n_pairs, size=-(-n_pairs // block_length))
        rows = (starts[:, None] + np.arange(block_length)).ravel()[:n_pairs] % n_pairs
        try:
            if estimator.unrestricted == "ols" and len(np.unique(rows)) <= lags * panel.shape[1]:
                raise EstimationError
            solution = estimator.solve(sample.rows(rows), estimate.shape[1], rng)
        except EstimationError:
            raise EstimationError(
                "A bootstrap sample, which holds about 63% of the periods, could not identify the VAR. "
                "Use more periods, drop series that rarely move, or fit without the bootstrap."
            ) from None
        order = matching_order(solution.memberships, estimate)
        draws.estimates[draw] = solution.memberships[:, order]
        draws.plausible[draw] = solution.sample(rng)[:, order]
    return draws


def instability(estimate: Floats, draws: Floats) -> float:
    """How far resampling moves a membership, over how far units differ; both are root mean squares."""
    spread = estimate.var(axis=0).mean()
    return float(np.sqrt(((draws - estimate) ** 2).mean() / spread)) if spread > 0 else np.inf
