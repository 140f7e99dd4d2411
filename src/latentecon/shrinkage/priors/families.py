"""The families of priors, and the choice among them by name."""

from latentecon.errors import InputError
from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.likelihoods.signals import Signals
from latentecon.shrinkage.priors.conjugate import CONJUGATES, fit_conjugate
from latentecon.shrinkage.priors.counts import BetaPrior, GammaPrior
from latentecon.shrinkage.priors.discrete import DiscretePrior
from latentecon.shrinkage.priors.normal import NormalPrior
from latentecon.shrinkage.priors.smooth import SmoothPrior, fit_smooth

Prior = NormalPrior | BetaPrior | GammaPrior | SmoothPrior | DiscretePrior


def fit_prior(
    name: str, signals: Signals, weights: Floats, start: Prior | None, grid_size: int | None, solver: str
) -> Prior:
    """Estimate the prior of that name. A `start` from the same data fixes its grid or its knots."""
    if name == "npmle":
        return _fit_npmle(
            signals, weights, start if isinstance(start, DiscretePrior) else None, grid_size, solver
        )
    if name == "smooth":
        return fit_smooth(signals, weights, start)
    if signals.likelihood not in CONJUGATES or CONJUGATES[signals.likelihood].name != name:
        raise InputError(f"The prior {name!r} does not go with these measurements.")
    return fit_conjugate(signals, weights)


def _fit_npmle(
    signals: Signals, weights: Floats, start: DiscretePrior | None, grid_size: int | None, solver: str
) -> DiscretePrior:
    binned, totals = signals.binned(weights)
    if start is not None:
        # A bootstrap draw: binning moves it by far less than resampling does.
        return DiscretePrior.fit(binned, totals, start.grid, start.probabilities, "newton")
    grid, rough = signals.grid(grid_size), None
    if solver == "newton" and 2 * len(totals) < len(weights):
        rough = DiscretePrior.fit(binned, totals, grid, None, "newton").probabilities
    return DiscretePrior.fit(signals, weights, grid, rough, solver)
