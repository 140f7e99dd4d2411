"""The fitted prior, as an object for the user."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.hierarchy.fit import Hierarchy
from latentecon.shrinkage.priors.conjugate import Conjugate


@dataclass(frozen=True, repr=False)
class MixturePrior:
    """A mixture of normal, beta or gamma distributions. `shrink` fits it where one alone fits badly.

    Attributes:
        components: The distributions.
        masses: Their probabilities.
    """

    components: tuple[Conjugate, ...]
    masses: Floats
    name: ClassVar[str] = "mixture"

    @property
    def mean(self) -> Floats:
        """The mean, as an array of length one."""
        return self.masses @ np.array([part.mean for part in self.components])

    @property
    def covariance(self) -> Floats:
        """The variance, as a 1 x 1 matrix."""
        mean = self.mean
        squares = [part.covariance + (part.mean - mean) ** 2 for part in self.components]
        return np.tensordot(self.masses, squares, 1)

    def density(self, theta: Floats, axis: int = 0) -> Floats:
        """Return the density at some values of theta, which has one `axis`."""
        return np.tensordot(self.masses, [part.density(theta) for part in self.components], 1)

    def __repr__(self) -> str:
        kind, sd = self.components[0].name, np.sqrt(self.covariance[0, 0])
        return f"MixturePrior({len(self.masses)} {kind} components, mean={self.mean[0]:.4g}, sd={sd:.4g})"


def average_prior(hierarchy: Hierarchy, weights: Floats) -> Conjugate | MixturePrior:
    """Return the prior of a unit with average covariates and precision."""
    family, shape = hierarchy.posteriors.units.family, hierarchy.posteriors.shape
    location = float(np.average(hierarchy.trend.fitted, weights=weights))
    if not hierarchy.is_flexible:
        return family.prior(location, shape.median_spread**2)
    parts = zip(location + shape.centres, shape.spreads**2, strict=True)
    return MixturePrior(tuple(family.prior(*part) for part in parts), shape.masses)
