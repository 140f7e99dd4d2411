"""The total connectedness that unrelated series would score."""

from math import ceil

import numpy as np

from latentecon.errors import EstimationError
from latentecon.mmnar.autoregression.decomposition import variance_shares
from latentecon.mmnar.autoregression.reported import unrestricted_var
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.connectedness.independent import independent_panels
from latentecon.mmnar.connectedness.trends import OwnDynamics, trend_basis

# A total is a mean over pairs of series. This many simulated pairs fix the null level to about 2% of itself.
NULL_PAIRS = 10_000
MOST_NULL_PANELS = 200


def null_total(
    own: OwnDynamics, n_periods: int, window: int, lags: int, ridge_weight: float, horizon: int
) -> float:
    """The mean total, in percent, of simulated independent series that are fitted as the real ones were.

    Each simulated panel is `window` periods long, and takes the trends of another part of the `n_periods`.
    """
    n_panels = min(ceil(NULL_PAIRS / own.autoregressions.shape[1] ** 2), MOST_NULL_PANELS)
    panels = independent_panels(own.autoregressions, window, n_panels, np.random.default_rng(0))
    starts = ((np.arange(n_panels) + 0.5) / n_panels * (n_periods - window)).astype(int)
    basis, own_shares = trend_basis(n_periods), []
    for start, panel in zip(starts, panels, strict=True):
        if own.trends is not None:
            panel = panel + basis[start : start + window] @ own.trends
        try:
            fitted = unrestricted_var(Sample.of_panel(panel, lags), ridge_weight)
            own_shares.append(np.diag(variance_shares(*fitted, horizon)).mean())
        except EstimationError:
            continue  # with hardly more periods than coefficients, a draw can explode by chance
    return float(100 * (1 - np.mean(own_shares))) if own_shares else np.nan
