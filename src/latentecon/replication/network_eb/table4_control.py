"""The positive control of the claims about trends: panels in which each bloc moves steadily.

Each bloc's mean and variance go in equal steps from the paper's printed value for 1970 to that for 2000.
Around that path the countries scatter as the real ones do.
"""

from dataclasses import replace

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.replication.network_eb.agreement import Printed
from latentecon.replication.network_eb.names import BLOCS, YEARS, year_cell
from latentecon.replication.network_eb.spreads import Spreads
from latentecon.replication.network_eb.trends import HOMOGENEOUS, THIRD_WORLD

ROUNDING = 0.0005  # the most that a variance printed as 0.000 can be


def steady_panels(spreads: Spreads, printed: Printed, n_draws: int, rng: np.random.Generator) -> Spreads:
    means, variances = (_printed(printed, what) for what in ("mean", "variance"))
    means, variances = (
        np.linspace(table[:, 0], table[:, -1], len(YEARS), axis=1)
        for table in (means, np.maximum(variances, ROUNDING))
    )
    scatter = spreads.timeless(n_draws, rng).widened(variances / variances.mean(axis=1, keepdims=True))
    # A country receives its own effect and its clique's, so its residual holds the mean twice.
    return replace(scatter, residuals=scatter.residuals + 2 * means[spreads.codes])


def table4_of(panels: Spreads, noise_variance: float | None) -> tuple[Floats, Floats]:
    """Means and variances as years by blocs: our reconstruction, or eq. 11's maximum on cliques."""
    sizes = panels.members.sum(axis=1, keepdims=True)
    means = panels.members @ panels.residuals / sizes / 2
    squares = panels.members @ panels.deviations**2 * (sizes - 1) / sizes
    if noise_variance is None:
        variances = (squares + sizes * means**2) / sizes.sum()
    else:  # nearly: this leaves out the one direction that the mean takes up
        variances = np.maximum(squares / sizes - noise_variance, 0) / (1 - 1 / (sizes - 1)) ** 2
    return means.swapaxes(-1, -2), variances.swapaxes(-1, -2)


def printed_contrast(printed: Printed, sizes: Floats) -> float:
    """The Third World's variance over the homogeneous blocs' in Table 4, which grow with a bloc's size."""
    variances = _printed(printed, "variance").mean(axis=1)
    homogeneous = variances[HOMOGENEOUS].sum() / sizes[HOMOGENEOUS].sum()
    return float(variances[THIRD_WORLD] / sizes[THIRD_WORLD] / homogeneous)


def _printed(printed: Printed, what: str) -> Floats:
    return np.array([[float(printed["table4", year_cell(what, b, year)]) for year in YEARS] for b in BLOCS])
