"""The circular block bootstrap of the memberships."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from latentecon.errors import EstimationError
from latentecon.mmnar.autoregression import blocks
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.checks.evidence import Estimator
from latentecon.mmnar.problem import Problem, Settings
from latentecon.mmnar.steps.alignment import matching_order
from latentecon.numerics.arrays import Floats
from latentecon.presentation.progress import track
from latentecon.released.forwarding import old_names

__getattr__ = old_names(__name__)


class Draws(NamedTuple):
    """By draw, unit and group. Shrunken `estimates` move less than they err; intervals use `plausible`."""

    estimates: Floats
    plausible: Floats


def draw_memberships(
    sample: Sample,
    estimate: Floats,
    estimator: Estimator,
    settings: Settings,
    *,
    n_draws: int,
    block_length: int,
    seed: int,
    progress: bool = False,
) -> Draws:
    """Memberships, with each draw's groups matched to those of `estimate`.

    Blocks hold each Y[t] with its lags, so the joins between blocks create no false transition.
    """
    draws = Draws(*np.empty((2, n_draws, *estimate.shape)))
    for draw in track(range(n_draws), "Bootstrap", show=progress):
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(draw,)))
        rows = blocks.draw_rows(len(sample), block_length, rng)
        try:
            if settings.unrestricted == "ols" and len(np.unique(rows)) <= sample.lagged.shape[1]:
                raise EstimationError
            fit = estimator(Problem(sample.rows(rows)), replace(settings, seed=rng))
        except EstimationError:
            raise EstimationError(
                "A bootstrap sample, which holds about 63% of the periods, could not identify the VAR. "
                "Use more periods, drop series that rarely move, or fit without the bootstrap."
            ) from None
        order = matching_order(fit.memberships, estimate)
        draws.estimates[draw] = fit.memberships[:, order]
        draws.plausible[draw] = fit.sample(rng)[:, order]
    return draws


def instability(estimate: Floats, draws: Floats) -> float:
    """How far resampling moves a membership, over how far units differ; both are root mean squares."""
    spread = estimate.var(axis=0).mean()
    return float(np.sqrt(((draws - estimate) ** 2).mean() / spread)) if spread > 0 else np.inf
