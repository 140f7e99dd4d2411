"""Whether groups rest on a few wild periods, such as a day of bad data that several series share.

The halves need not expose them: they can agree with each other, and yet not with the whole sample.
"""

import numpy as np
import pandas as pd

from latentecon.errors import StabilityWarning
from latentecon.inputs.wording import examples
from latentecon.mmnar.checks.evidence import STEADY, Evidence, correlations
from latentecon.mmnar.steps.alignment import aligned
from latentecon.numerics.arrays import Floats

WILD = 5.0  # standard deviations
WILD_SHARE = 0.1  # of a series' sum of squares; a smaller value makes no strong link on its own


def outlier_doubt(centred: Floats, periods: pd.Index, evidence: Evidence, n_groups: int) -> Warning | None:
    """A warning if some group does not return once the periods with a wild value are left out."""
    squares = centred**2 / centred.var(axis=0)
    wild = squares.max(axis=1) > max(WILD**2, WILD_SHARE * len(centred))
    if not wild.any():
        return None
    lags = len(centred) - len(evidence.sample)
    calm = evidence.sample.rows(np.convolve(wild, np.ones(lags + 1), "valid") == 0)  # nor as a regressor
    if not calm.identifies(evidence.estimator.first_step):
        return None
    whole = evidence.solution(n_groups).memberships
    without = evidence.estimator.solve(calm, n_groups, np.random.default_rng(evidence.seed)).memberships
    by_group = correlations(whole, aligned(without, whole))
    if by_group.min() >= STEADY:
        return None
    wildest_first = periods[wild][np.argsort(-squares[wild].sum(axis=1))]
    return StabilityWarning(
        f"Group {by_group.argmin() + 1} rests on a few extreme values, and does not return without their "
        f"periods ({examples(wildest_first.astype(str))}). Check them for errors, or winsorise the "
        "series, as in panel.clip(panel.quantile(0.01), panel.quantile(0.99), axis=1)."
    )
