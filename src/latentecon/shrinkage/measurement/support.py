"""The values of theta at which the user's own likelihood is tabulated, when the user names none."""

import numpy as np

from latentecon.errors import AssumptionWarning
from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.likelihoods.grids import DEFAULT_SIZES
from latentecon.shrinkage.likelihoods.signals import Signals, TabulatedSignals
from latentecon.shrinkage.thresholds import MOST_AT_THE_ENDS


def default_support(measurements: Floats) -> Floats:
    """Return k x 1 points over the measurements' range, which suits only a theta on their scale."""
    return np.linspace(measurements.min(), measurements.max(), DEFAULT_SIZES[1])[:, None]


def check_default_support(signals: Signals) -> AssumptionWarning | None:
    """Warn if the likelihoods run off the ends of those points, or fall between them."""
    assert isinstance(signals, TabulatedSignals)
    points, peaks = signals.points[:, 0], signals.table.argmax(axis=1)
    n_at_ends = np.count_nonzero((peaks == 0) | (peaks == len(points) - 1))
    # The lowest and the highest measurement lie at the ends in any case.
    if n_at_ends - 2 > MOST_AT_THE_ENDS * len(peaks):
        fault = f"the likelihood of {n_at_ends:,} of the {len(peaks):,} units is highest at one end of it"
    elif np.median(signals.noise) < (points[1] - points[0]) ** 2:
        fault = "most units' likelihoods are narrower than one step of its grid"
    else:
        return None
    return AssumptionWarning(
        f"Theta was taken to lie in the range of the first measurement column, from {points[0]:.4g} to "
        f"{points[-1]:.4g}, but {fault}. The results may be far off. Give support=(lowest, highest), the "
        "range of theta, or a fine grid of its values."
    )
