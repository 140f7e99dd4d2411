"""The posteriors of `shrink`'s model, which are mixtures, as rules for expectations of functions of theta."""

from dataclasses import replace

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.hierarchy.mixtures import BetaMixture, GammaMixture, Mixture
from latentecon.shrinkage.hierarchy.posteriors import Posteriors
from latentecon.shrinkage.likelihoods.signals import BinomialSignals, PoissonSignals
from latentecon.shrinkage.mixture.kernel import EVERY
from latentecon.shrinkage.priors.counts import BetaPrior, GammaPrior
from latentecon.shrinkage.priors.posterior import Posterior
from latentecon.shrinkage.priors.quadrature import normal_rule

# A node with less mass is moved to the posterior mean, since a function of theta may not exist out there.
NEGLIGIBLE_MASS = 1e-12


def as_quadrature(posteriors: Posteriors, breaks: Floats | None) -> Posterior:
    """Return a rule with nodes for each component. `breaks` are where a function of theta jumps or kinks."""

    def nodes_and_masses(mixture: Mixture) -> Floats:
        if posteriors.units.family.name == "tabulated":
            return np.stack([mixture.first, mixture.weights], axis=2)
        nodes, masses = _component_rules(mixture, breaks)
        masses = (masses * mixture.weights.reshape(-1, 1)).reshape(len(mixture.weights), -1)
        nodes = nodes.reshape(masses.shape)
        means = np.einsum("bq,bq->b", masses, nodes)[:, None]
        return np.stack([np.where(masses > NEGLIGIBLE_MASS, nodes, means), masses], axis=2)

    def rule(rows: slice) -> tuple[Floats, Floats]:
        found = replace(posteriors, units=posteriors.units.take(rows)).apply(nodes_and_masses)
        return found[:, :, :1], found[:, :, 1]

    return Posterior(rule, len(posteriors))


def _component_rules(mixture: Mixture, breaks: Floats | None) -> tuple[Floats, Floats]:
    """Return nodes and masses with a row for each component of each unit."""
    first, second = mixture.first.reshape(-1, 1), mixture.second.reshape(-1, 1)
    cuts = None if breaks is None else breaks + np.zeros_like(first)
    # A beta or gamma distribution is the posterior of its own parameters, as counts, under an empty prior.
    if isinstance(mixture, BetaMixture):
        return BetaPrior(0, 0).posterior(BinomialSignals(first[:, 0], (first + second)[:, 0]), EVERY, cuts)
    if isinstance(mixture, GammaMixture):
        return GammaPrior(0, 0).posterior(PoissonSignals(first[:, 0], second[:, 0]), EVERY, cuts)
    nodes, masses = normal_rule(1, None if cuts is None else (cuts - first) / np.maximum(second, 1e-150))
    return first + second * nodes[:, :, 0], masses


def moved(posterior: Posterior, moves: Floats) -> Posterior:
    """Add n x d `moves` to the units' thetas."""
    return replace(
        posterior, shift=moves if posterior.shift is None else posterior.shift + moves, distinct=None
    )
