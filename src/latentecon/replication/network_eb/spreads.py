"""How much countries differ within each bloc, allowing for the ends of the democracy index.

The index has seven steps from 0 to 1. A country at the ceiling seldom moves, so a bloc's residuals look alike
as soon as most of its members are there. We therefore divide a bloc's squared residuals, about its mean of
the year, by what is usual for countries that began the period on the same steps. This relative spread is 1
for a bloc that is like any other.

Arrays are countries by years, after any leading axes of draws.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from latentecon.numerics.arrays import Floats, Ints
from latentecon.replication.network_eb.names import BLOCS
from latentecon.replication.network_eb.trends import HOMOGENEOUS

N_STEPS = 7
N_CLASSES = 5  # fifths of the countries, by their democracy at the start


@dataclass(frozen=True)
class Spreads:
    """Residuals, the step on which each period began, and each country's bloc and first value."""

    residuals: Floats
    steps: Ints
    codes: Ints
    first: Floats

    @classmethod
    def of(cls, fit: dict[str, Any]) -> "Spreads":
        began = np.clip(np.array(fit["democracy"])[:, :-1], 0, 1)
        codes = np.array([BLOCS.index(bloc) for bloc in fit["groups"].values()])
        return cls(
            np.array(fit["by_country"]), np.rint(began * (N_STEPS - 1)).astype(int), codes, began[:, 0]
        )

    @property
    def members(self) -> Floats:
        """Blocs by countries, 1 for a member."""
        return np.eye(len(BLOCS))[self.codes].T

    @property
    def deviations(self) -> Floats:
        """From the bloc's mean of the year, scaled so that their mean square is the sample variance."""
        sizes = self.members.sum(axis=1, keepdims=True)
        means = self.members @ self.residuals / sizes
        return np.asarray(
            (self.residuals - means[..., self.codes, :]) * np.sqrt(sizes / (sizes - 1))[self.codes]
        )

    def observed_and_usual(self) -> tuple[Floats, Floats]:
        """Each bloc's sum of squared deviations, and the sum that its steps predict, as years by blocs."""
        squares = self.deviations**2
        n_draws = squares[..., 0, 0].size
        cells = self.steps + N_STEPS * np.arange(n_draws).reshape(*squares.shape[:-2], 1, 1)
        totals, counts = (np.bincount(cells.ravel(), weights) for weights in (squares.ravel(), None))
        usual = totals[cells] / counts[cells]
        return (self.members @ squares).swapaxes(-1, -2), (self.members @ usual).swapaxes(-1, -2)

    def relative(self) -> Floats:
        """As years by blocs."""
        observed, usual = self.observed_and_usual()
        return observed / usual

    def unadjusted(self) -> "Spreads":
        """As if all steps were alike: relative spreads are then sample variances over their mean."""
        return replace(self, steps=np.zeros_like(self.steps))

    def dealt(self, n_draws: int, rng: np.random.Generator) -> "Spreads":
        """Countries change blocs at random, with their histories, among those that began about as democratic.

        So a bloc keeps its share of countries near the ceiling, which say little about its spread.
        """
        by_level = np.argsort(self.first, kind="stable")
        places = np.empty((n_draws, len(by_level)), dtype=int)
        for alike in np.array_split(by_level, N_CLASSES):
            places[:, alike] = rng.permuted(np.tile(alike, (n_draws, 1)), axis=1)
        return replace(self, residuals=self.residuals[places], steps=self.steps[places])

    def timeless(self, n_draws: int, rng: np.random.Generator) -> "Spreads":
        """Each country's deviations in a random order of the years, with random signs."""
        years = rng.random((n_draws, *self.steps.shape)).argsort(axis=-1)
        countries = np.arange(len(self.steps))[:, None]
        deviations = self.deviations[countries, years] * rng.choice([-1.0, 1.0], years.shape)
        return replace(self, residuals=deviations, steps=self.steps[countries, years])

    def widened(self, factors: Floats) -> "Spreads":
        """With each bloc's variance multiplied by its factor. `factors` are blocs by years, or one column."""
        return replace(self, residuals=self.residuals * np.sqrt(factors)[self.codes])


def share_at_ceiling(fit: dict[str, Any]) -> Floats:
    """As years by blocs."""
    members = Spreads.of(fit).members
    return np.asarray((np.array(fit["democracy"])[:, 1:] >= 1).T @ members.T / members.sum(axis=1))


def over_homogeneous(observed: Floats, usual: Floats) -> Floats:
    """Each bloc's relative spread over all years, divided by that of NATO and the Arab League together."""
    totals, expected = observed.sum(axis=-2), usual.sum(axis=-2)
    base = totals[..., HOMOGENEOUS].sum(axis=-1) / expected[..., HOMOGENEOUS].sum(axis=-1)
    return np.asarray(totals / expected / base[..., None])
