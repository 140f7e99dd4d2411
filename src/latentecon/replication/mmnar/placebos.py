"""Algorithm 1 on panels of the firms' size in which no firm is mixed, or in which Table 2 is true."""

from collections.abc import Callable
from functools import partial

import numpy as np

from latentecon.mmnar import paper, problem
from latentecon.mmnar.autoregression.var import Moments, coefficients, spectral_radius
from latentecon.mmnar.simulation import STRETCH, accumulate
from latentecon.numerics.arrays import Floats
from latentecon.replication.mmnar.cells import AS_PRINTED, GROUPS, NOISE, PURE, ROTATED
from latentecon.replication.mmnar.designs import Settings, draw_memberships, draw_phi
from latentecon.replication.simulation.streams import random_stream

# The middle design of Table 1, with our scaling of Phi.
DESIGN = {
    "n_groups": len(GROUPS),
    "within": 0.25,
    "between": 0.01,
    "activity": (0.9, 1.0),
    "link_weights": (0.3, 1.0),
    "persistence": 0.5,
}
BURN_IN = 100

Draw = Callable[[np.random.Generator], Floats]


def placebo_memberships(
    panel: Floats, reading: Settings, seed: int, n_draws: int, table2: Floats | None = None
) -> dict[str, list[Floats]]:
    """The estimates in each placebo and, given `table2`, in the positive control, rounded as in Table 2.

    Single precision halves the cost.
    """
    centred = (panel - panel.mean(axis=0)).astype(np.float32)
    model = partial(papers_model, len(panel), _mean_shock_correlation(centred))
    sizes = {"n_units": panel.shape[1], "n_pure": panel.shape[1]}
    placebos: dict[str, Draw] = {
        NOISE: lambda rng: rng.standard_normal(panel.shape, np.float32),
        ROTATED: partial(rotated, centred),
        PURE: lambda rng: model(draw_memberships(DESIGN | sizes, rng), rng),
    }
    if table2 is not None:
        placebos[AS_PRINTED] = partial(model, table2 / table2.sum(axis=1, keepdims=True))
    search = reading["vertex_search"], reading["n_centers"]

    def estimate(label: str, draw: int) -> Floats:
        rng = random_stream(seed, f"mmnar/placebo/{label}", draw)
        settings = problem.Settings(len(GROUPS), *search, seed=rng)
        return paper.memberships(_least_squares(placebos[label](rng)), settings).memberships.round(3)

    return {label: [estimate(label, draw) for draw in range(n_draws)] for label in placebos}


def rotated(panel: Floats, rng: np.random.Generator) -> Floats:
    """Each series starts on a random day and wraps round. It keeps its memory, and loses its links."""
    shifts = np.asarray(rng.integers(len(panel), size=panel.shape[1]))
    return np.array([np.roll(series, shift) for series, shift in zip(panel.T, shifts, strict=True)]).T


def papers_model(n_periods: int, correlation: float, memberships: Floats, rng: np.random.Generator) -> Floats:
    """A panel from Definition 2.1, but for a market factor that gives the shocks this correlation."""
    phi, n_units = draw_phi(DESIGN, memberships, rng), len(memberships)
    n_stretches = -(-(BURN_IN + n_periods) // STRETCH)
    path = rng.standard_normal((n_stretches, STRETCH, n_units), np.float32)
    path += np.sqrt(correlation / (1 - correlation)) * rng.standard_normal((n_stretches, STRETCH, 1))
    accumulate(phi, path)
    return path.reshape(-1, n_units)[-n_periods:]


def random_walk_radii(shape: tuple[int, ...], seed: int, n_draws: int) -> list[float]:
    """The estimated VAR's largest eigenvalue, where every series has a unit root."""
    streams = (random_stream(seed, "mmnar/placebo/random walks", draw) for draw in range(n_draws))
    walks = (rng.standard_normal(shape, np.float32).cumsum(axis=0, dtype=float) for rng in streams)
    return [spectral_radius(_least_squares(walk)) for walk in walks]


def _least_squares(panel: Floats) -> Floats:
    return coefficients(Moments.of_panel(panel), "ols")


def var_shocks(centred: Floats) -> Floats:
    """The residuals of eq. 4.2."""
    return np.asarray(centred[1:] - centred[:-1] @ _least_squares(centred).T)


def _mean_shock_correlation(centred: Floats) -> float:
    correlations = np.asarray(np.corrcoef(var_shocks(centred).T))
    return max(float(correlations[np.triu_indices_from(correlations, 1)].mean()), 0.0)
