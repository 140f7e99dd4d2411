"""Where a fit contradicts the paper's model."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from latentecon.errors import AssumptionWarning, IdentificationWarning, StabilityWarning
from latentecon.inputs.wording import listed
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.checks import held_out
from latentecon.mmnar.problem import Fit, Settings


def spectrum_warnings(fit: Fit, units: Any) -> Iterator[Warning]:
    """The model implies a positive leading eigenvector, and K positive eigenvalues."""
    values, unsigned = fit.eigenvalues, fit.eigenvectors[:, 0] <= 0
    if unsigned.any():
        yield StabilityWarning(
            f"The leading eigenvector is zero or negative for {unsigned.sum()} of {len(unsigned)} units "
            f"({listed(units[unsigned])}). Ratios divide by it, so a few units can decide the groups. "
            "Negative coefficients and a disconnected network both cause this; the recommended recipe "
            "avoids both."
        )
    if (n_positive := int((values > 1e-10 * abs(values[0])).sum())) < len(values):
        yield IdentificationWarning(
            f"Only {n_positive} of the {len(values)} leading eigenvalues are positive. Use fewer groups."
        )
    if np.isnan(fit.scales).any():
        yield AssumptionWarning(
            "Step 7's square root has no positive argument at some vertex, so the memberships are the "
            "barycentric weights without rescaling. Use fewer groups."
        )


def correlated_shocks(sample: Sample, settings: Settings) -> Iterator[Warning]:
    """Definition 2.1 has independent shocks."""
    if not sample.halves_identify(settings.first_step):
        return
    if held_out.signs_agree(*held_out.shock_links(sample, settings.unrestricted)):
        yield AssumptionWarning(
            "The shocks are correlated across series, which the paper's model rules out. The groups may lie "
            "in the shocks and not in the lags; recipe='recommended' looks in both."
        )
