"""Whether groups rest on a few extreme periods, such as a day of bad data that several series share.

The halves need not expose them: they can agree with each other, and yet not with the whole sample.
"""

import numpy as np
import pandas as pd

from latentecon.errors import StabilityWarning
from latentecon.inputs.wording import examples
from latentecon.mmnar.checks.evidence import Evidence, correlations
from latentecon.mmnar.steps.alignment import aligned
from latentecon.mmnar.thresholds import OUTLIER_SHARE, OUTLIER_Z, STEADY
from latentecon.numerics.arrays import Floats


def outlier_warning(centred: Floats, periods: pd.Index, evidence: Evidence, n_groups: int) -> Warning | None:
    """A warning if some group does not return once the periods with an extreme value are left out."""
    squares = centred**2 / centred.var(axis=0)
    extreme = squares.max(axis=1) > max(OUTLIER_Z**2, OUTLIER_SHARE * len(centred))
    if not extreme.any():
        return None
    lags = len(centred) - len(evidence.sample)
    ordinary = evidence.sample.rows(
        np.convolve(extreme, np.ones(lags + 1), "valid") == 0
    )  # nor as a regressor
    if not ordinary.identifies(evidence.settings.first_step):
        return None
    whole = evidence.fit(n_groups).memberships
    without = evidence.fit_to(ordinary, n_groups).memberships
    by_group = correlations(whole, aligned(without, whole))
    if by_group.min() >= STEADY:
        return None
    largest_first = periods[extreme][np.argsort(-squares[extreme].sum(axis=1))]
    return StabilityWarning(
        f"Group {by_group.argmin() + 1} rests on a few extreme values, and does not return without their "
        f"periods ({examples(largest_first.astype(str))}). Check them for errors, or winsorise the "
        "series, as in panel.clip(panel.quantile(0.01), panel.quantile(0.99), axis=1)."
    )
