"""How theta is spread over the units, beside how the raw and the shrunken estimates are."""

import numpy as np
import pandas as pd

from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.hierarchy.posteriors import Posteriors

# A picture or a percentile needs no more units than this, taken at evenly spaced ranks.
MOST_UNITS, GRID_POINTS = 1000, 150
PERCENTILES = (10, 25, 50, 75, 90)


def evenly_ranked(effects: Floats) -> tuple[Ints, Ints]:
    """Return the positions of at most `MOST_UNITS` units, from the highest effect down, and their ranks."""
    places = np.linspace(0, len(effects) - 1, min(len(effects), MOST_UNITS)).round().astype(np.int64)
    return np.argsort(-effects, kind="stable")[places], places + 1


def share_below(posteriors: Posteriors, effects: Floats) -> tuple[Floats, Floats]:
    """Return a grid over the bulk of theta, and the expected share of the units below each of its points.

    That is the mean of the units' posterior distribution functions (Shen and Louis 1998). Unlike the prior of
    the average unit, it includes the differences that go with covariates and precision.
    """
    some = posteriors.take(evenly_ranked(effects)[0])
    lows, highs = some.quantiles(0.01, 0.99).T
    grid = np.linspace(np.quantile(lows, 0.01), np.quantile(highs, 0.99), GRID_POINTS)
    shares = some.apply(lambda part: np.column_stack([part.cdf(np.full(len(part.weights), t)) for t in grid]))
    return grid, shares.mean(axis=0)


def spread_table(raw: Floats, effects: Floats, sds: Floats, posteriors: Posteriors) -> pd.DataFrame:
    """Return the mean, the sd and some percentiles of the raw estimates, of theta, and of the effects."""
    grid, shares = share_below(posteriors, effects)
    rows = {
        "Raw estimates": [raw.mean(), raw.std(), *np.percentile(raw, PERCENTILES)],
        "Theta": [
            effects.mean(),
            np.sqrt(effects.var() + (1 - 1 / len(sds)) * np.mean(sds**2)),
            *np.interp(PERCENTILES, 100 * shares, grid),
        ],
        "Effects": [effects.mean(), effects.std(), *np.percentile(effects, PERCENTILES)],
    }
    return pd.DataFrame.from_dict(rows, "index", columns=["mean", "sd", *(f"p{p}" for p in PERCENTILES)])
