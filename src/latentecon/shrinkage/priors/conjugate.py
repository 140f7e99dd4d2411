"""The one table of conjugate families: which prior goes with which likelihood."""

from typing import Any

from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.likelihoods.signals import NormalSignals, Signals
from latentecon.shrinkage.priors.counts import BetaPrior, GammaPrior
from latentecon.shrinkage.priors.normal import NormalPrior
from latentecon.shrinkage.priors.protocol import Search

Conjugate = NormalPrior | BetaPrior | GammaPrior
CONJUGATES: dict[str, Any] = {family.likelihood: family for family in (NormalPrior, BetaPrior, GammaPrior)}


def conjugate_to(likelihood: str) -> Any:
    """Return the class of the likelihood's conjugate prior. The user's own likelihood gets a normal one."""
    return CONJUGATES.get(likelihood, NormalPrior)


def fit_conjugate(signals: Signals, weights: Floats, search: Search | None = None) -> Conjugate:
    """Fit that prior by maximum likelihood. It needs no `search`."""
    if signals.support is not None:
        signals = NormalSignals(signals.values, signals.noise)
    fitted: Conjugate = conjugate_to(signals.likelihood).fit(signals, weights)
    return fitted
