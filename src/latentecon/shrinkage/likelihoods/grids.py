"""Grids for the nonparametric prior."""

import numpy as np

from latentecon.numerics.arrays import Bools, Floats

# Points on each axis, by the dimension of theta.
DEFAULT_SIZES = {1: 300, 2: 30, 3: 12, 4: 7}
# Rounding theta to half a standard error adds 2% to the noise's variance.
SPACING_IN_STANDARD_ERRORS = 0.5
# A unit is far from the grid only if it is so both for its noise and for the spread of all units.
REACH_IN_STANDARD_ERRORS = 1.0
REACH_IN_INTERQUARTILE_RANGES = 0.05


def proportion_grid(shares: Floats, size: int | None) -> Floats:
    """Space points evenly on the arcsine scale, where binomial noise is level, and inside (0, 1)."""
    low, high = np.arcsin(np.sqrt([shares.min(), shares.max()]))
    edges = np.linspace(low, high, (size or DEFAULT_SIZES[1]) + 1)
    points = np.sin((edges[1:] + edges[:-1]) / 2) ** 2
    return np.unique(np.clip(points, 1e-12, 1 - 1e-12))[:, None]


def rate_grid(events: Floats, exposure: Floats, size: int | None) -> Floats:
    """Space points on the square-root scale, where Poisson noise is level, and above zero."""
    roots = real_grid(np.sqrt(events / exposure)[:, None], 0.5 / np.sqrt(exposure)[:, None], size)
    return np.unique(np.maximum(roots, roots[:2].max() / 4))[:, None] ** 2


def real_grid(values: Floats, errors: Floats, size: int | None) -> Floats:
    """Return a product grid over n x d estimates with standard errors `errors`."""
    dimension = values.shape[1]
    size = size or DEFAULT_SIZES[dimension]
    axes = [_axis(values[:, a], errors[:, a], size, dimension == 1) for a in range(dimension)]
    if dimension == 1:
        return axes[0][:, None]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, dimension)


def out_of_reach(values: Floats, errors: Floats, axis: Floats) -> Bools:
    """Mark the units whose nearest point of a sorted axis is far, for their noise and for the sample."""
    nearest = axis[np.searchsorted((axis[1:] + axis[:-1]) / 2, values)]
    spread = np.subtract(*np.quantile(values, [0.75, 0.25]))
    reach = np.maximum(REACH_IN_STANDARD_ERRORS * errors, REACH_IN_INTERQUARTILE_RANGES * spread)
    return np.asarray(np.abs(values - nearest) > reach)


def _axis(values: Floats, errors: Floats, size: int, add_outliers: bool) -> Floats:
    """Space points evenly; under heavy tails, finely in the bulk and ever wider towards the ends."""
    ends = np.array([values.min(), values.max()])
    if ends[1] - ends[0] <= SPACING_IN_STANDARD_ERRORS * errors.min() * size:
        return np.linspace(ends[0], ends[1], size if ends[1] > ends[0] else 1)
    low, middle, high = np.quantile(values, [0.25, 0.5, 0.75])
    scale = max(high - low, float(np.median(errors)))
    first, last = np.arcsinh((ends - middle) / scale)
    axis = np.unique(middle + scale * np.sinh(np.linspace(first, last, size)))
    if not add_outliers:
        return axis
    # Out there the points are too far apart, so the most extreme units get their own.
    stranded = values[out_of_reach(values, errors, axis)]
    return np.union1d(axis, stranded[np.argsort(np.abs(stranded - middle))[-size:]])
