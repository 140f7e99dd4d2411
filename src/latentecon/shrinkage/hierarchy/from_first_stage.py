"""From the first stage's signals, and a prior that is estimated or known, to each coordinate's posteriors."""

from typing import Any

import numpy as np

from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.between_units import Between
from latentecon.shrinkage.hierarchy.families import NormalFamily, family_of
from latentecon.shrinkage.hierarchy.fit import Hierarchy, fit_hierarchy
from latentecon.shrinkage.hierarchy.pooling import choose_noise
from latentecon.shrinkage.hierarchy.posteriors import Components, Placed, Posteriors
from latentecon.shrinkage.likelihoods.signals import Signals
from latentecon.shrinkage.measurement.models import MeasurementFit
from latentecon.shrinkage.measurement.noise import OwnNoise
from latentecon.shrinkage.priors.discrete import DiscretePrior

# A known prior with this many atoms stands for a continuous one.
MANY_ATOMS = 100


def noise_freedom(measured: MeasurementFit, counts: Floats) -> float:
    """Return the degrees of freedom of the noise's variance: infinite, unless the units' rows estimate it."""
    return np.inf if measured.noise_variance is None else float(max(counts.sum() - len(counts), 1))


def fit_coordinates(
    signals: Signals,
    controls: Floats | None,
    groups: Ints | None,
    weights: Floats,
    *,
    own: OwnNoise | None = None,
    freedom: float = np.inf,
    may_be_flexible: bool = True,
) -> list[Hierarchy]:
    """Fit the model to each coordinate of theta, with the others' estimates among its covariates.

    Args:
        signals: The units' estimates, with their pooled or known noise.
        controls: n x p covariates of the prior.
        groups: Each unit's group, which shifts the prior too.
        weights: The sampling weights.
        own: What each unit's rows say of its own noise.
        freedom: That of the pooled noise.
        may_be_flexible: False keeps the prior conjugate.
    """
    noise = choose_noise(own if signals.values.shape[1] == 1 else None, signals.values[:, 0])
    may_be_flexible &= not noise.pools_unequal_units
    fits = []
    for axis in range(signals.values.shape[1]):
        family, pooled = noise.apply(family_of(signals, axis))
        given = [np.ones(len(weights)), *([] if controls is None else [controls]), _others(signals, axis)]
        between = Between.of(np.column_stack(given), groups)
        options: dict[str, Any] = {"noise_freedom": freedom, "may_be_flexible": may_be_flexible}
        options["is_proportional"] = noise.predicts_theta
        fits.append(fit_hierarchy(family, between, weights, design_noise=pooled, **options))
    return fits


def _others(signals: Signals, axis: int) -> Floats:
    """Return the other coordinates' estimates, less the part of their noise that this one's shares."""
    values = signals.values
    if values.shape[1] == 1:
        return values[:, :0]
    slopes = signals.noise[:, :, axis] / signals.noise[:, [axis], axis]
    return np.delete(values - slopes * (values[:, [axis]] - values[:, axis].mean()), axis, axis=1)


def under_known_prior(signals: Signals, prior: Any) -> Posteriors:
    """Return the posteriors of a scalar theta whose prior the user gave."""
    family, n_units = family_of(signals), len(signals.values)
    masses: Floats
    centres: Floats
    spreads: Floats
    if type(prior) is type(family.prior(0.0, 1.0)):
        location, variance = family.parameters(prior)
        masses, centres, spreads = np.ones(1), np.array([location]), np.sqrt([variance])
    else:
        if isinstance(prior, DiscretePrior):
            order = np.argsort(prior.atoms[:, 0])
            atoms, masses = prior.atoms[order, 0], prior.masses[order]
        else:
            atoms = prior.mean + np.sqrt(prior.covariance[0]) * np.linspace(-10, 10, 4 * MANY_ATOMS)
            atoms = atoms[(atoms > family.limits[0]) & (atoms < family.limits[1])]
            masses = prior.density(atoms) + 1e-300
        centres = family.link(atoms)
        gaps = np.diff(centres, prepend=-np.inf, append=np.inf)
        widths = np.minimum(np.minimum(gaps[1:], gaps[:-1]), np.sqrt(family.working()[1].max()))
        spreads = widths * (0.6 if len(atoms) >= MANY_ATOMS else 1e-6) + 1e-100
    shape = Components(masses / masses.sum(), centres, spreads, np.zeros(len(masses)))
    return Posteriors(Placed(family, np.zeros(n_units), np.zeros(n_units), np.ones(n_units)), shape)


def normal_approximation(means: Floats, sds: Floats) -> Posteriors:
    """Return normal posteriors with these moments: as if they were the data, and the prior were flat."""
    sds = np.maximum(sds, 1e-9 * (np.abs(means).max() + sds.max()) + 1e-100)
    flat = Components(np.ones(1), np.zeros(1), np.array([1e6]), np.zeros(1))
    return Posteriors(Placed(NormalFamily(means, sds**2), means, np.zeros(len(means)), sds), flat)
