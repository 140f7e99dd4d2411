"""A fitted prior, and the posterior that it gives each unit."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from latentecon.numerics.arrays import Floats, Ints
from latentecon.released.shrinkage import posteriors_in_format_3
from latentecon.shrinkage.hierarchy.families import (
    BinomialFamily,
    Family,
    NormalFamily,
    PoissonFamily,
    TabulatedFamily,
)
from latentecon.shrinkage.hierarchy.mixtures import Mixture
from latentecon.shrinkage.hierarchy.odds_ratios import OddsRatioFamily
from latentecon.shrinkage.mixture.kernel import row_blocks
from latentecon.shrinkage.priors.quadrature import normalise

FAMILIES: dict[str, type[Family]] = {
    family.name: family
    for family in (NormalFamily, BinomialFamily, PoissonFamily, OddsRatioFamily, TabulatedFamily)
}


@dataclass(frozen=True)
class Components:
    """The K parts of the prior's shape, about a location of zero and at a scale of one.

    `variance_factors` multiply the variance of the estimated location. That is greater under a wider prior.
    """

    masses: Floats
    centres: Floats
    spreads: Floats
    variance_factors: Floats

    @property
    def median_spread(self) -> float:
        """For a conjugate shape, the posterior median of its standard deviation."""
        return float(np.median(self.spreads))


@dataclass(frozen=True)
class Placed:
    """The units' data, with each one's `location`, that estimate's variance, and the `scale` of its prior."""

    family: Family
    location: Floats
    uncertainty: Floats
    scale: Floats

    def take(self, rows: Ints | slice) -> "Placed":
        """Return some of the units."""
        return Placed(self.family.take(rows), self.location[rows], self.uncertainty[rows], self.scale[rows])

    def priors(self, shape: Components) -> tuple[Floats, Floats]:
        """Return the location and the variance of each unit's components."""
        scale = self.scale[:, None]
        variance = (scale * shape.spreads) ** 2 + self.uncertainty[:, None] * shape.variance_factors
        return self.location[:, None] + scale * shape.centres, variance

    def log_marginal(self, shape: Components) -> Floats:
        """Return the n x K log probabilities of the data under each component."""
        blocks = (self.take(rows) for rows in row_blocks(len(self.location), len(shape.centres)))
        return np.vstack([block.family.log_marginal(*block.priors(shape)) for block in blocks])


@dataclass(frozen=True)
class Posteriors:
    """Every unit's posterior for one coordinate of theta, worked out a block of units at a time.

    Attributes:
        units: The data, and where each unit's prior stands.
        shape: The prior's shape.
        differ: Whether the data show that the units differ at all.
        widening: Multiplies the components' standard deviations, where the noise is itself estimated.
        ties_share_rank: False only in a result of an earlier release, which keeps the ranks that it gave.
    """

    units: Placed
    shape: Components
    differ: bool = True
    widening: float = 1.0
    ties_share_rank: bool = True

    def __len__(self) -> int:
        return len(self.units.location)

    def _mixture(self, rows: slice) -> Mixture:
        block = self.units.take(rows)
        priors = block.priors(self.shape)
        weights = normalise(block.family.log_marginal(*priors) + np.log(self.shape.masses))
        mixture = block.family.posterior(weights, *priors)
        return mixture if self.widening == 1 else replace(mixture, second=mixture.second * self.widening)

    def apply(self, function: Callable[[Mixture], Floats]) -> Floats:
        """Stack what `function` gives for each block: an array with a row for each of its units."""
        blocks = row_blocks(len(self), len(self.shape.masses))
        return np.concatenate([function(self._mixture(rows)) for rows in blocks])

    def means_and_sds(self) -> Floats:
        """Return the n x 2 posterior means and standard deviations."""
        return self.apply(lambda mixture: np.column_stack(mixture.mean_and_sd()))

    def quantiles(self, *probabilities: float) -> Floats:
        """Return a column for each probability."""
        return self.apply(lambda mixture: np.column_stack([mixture.quantile(p) for p in probabilities]))

    def below(self, threshold: float) -> Floats:
        """Return each unit's probability of lying below the threshold."""
        return self.apply(lambda mixture: mixture.cdf(np.full(len(mixture.weights), threshold)))

    def take(self, rows: Ints) -> "Posteriors":
        """Return some of the units."""
        return replace(self, units=self.units.take(rows))

    def prior_moments(self) -> tuple[Floats, Floats]:
        """Return the mean and the variance of each unit's prior, on the link scale."""
        units, shape = self.units, self.shape
        centre = shape.masses @ shape.centres
        spread = shape.masses @ (shape.spreads**2 + (shape.centres - centre) ** 2)
        variance = units.scale**2 * spread + units.uncertainty * (shape.masses @ shape.variance_factors)
        return units.location + units.scale * centre, variance

    def to_numbers(self) -> dict[str, Any]:
        """Return arrays and plain values only, for a result to keep and to pickle."""
        family = self.units.family
        return {
            "likelihood": family.name,
            "data": _as_dict(family),
            "units": _as_dict(self.units, but="family"),
            "shape": _as_dict(self.shape),
            "differ": self.differ,
            "widening": self.widening,
            "ties_share_rank": self.ties_share_rank,
        }

    @classmethod
    def from_numbers(cls, numbers: dict[str, Any]) -> "Posteriors":
        """Undo `to_numbers`."""
        numbers = posteriors_in_format_3(numbers)
        units = Placed(FAMILIES[numbers["likelihood"]](**numbers["data"]), **numbers["units"])
        shape = Components(**numbers["shape"])
        return cls(units, shape, numbers["differ"], numbers["widening"], numbers["ties_share_rank"])


def _as_dict(record: Any, but: str = "") -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record) if field.name != but}
