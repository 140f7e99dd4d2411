"""What a result says about each unit. `shrink` and `PostEB` share it."""

import warnings
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import IdentificationWarning, InputError
from latentecon.inputs.arguments import require_level
from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.hierarchy.posteriors import Posteriors
from latentecon.shrinkage.units.ranks import rank_intervals

ALIKE = (
    "The estimates differ no more than their noise would explain, so the data do not show that any unit's "
    "effect differs from another's. Do not rank the units: every rank's interval runs from first to last."
)


class UnitEffects:
    """Intervals, tail probabilities and ranks, for a result that defines `_unit_posteriors`.

    Where theta is a vector, the columns get a first level: `theta1`, `theta2` and so on.
    """

    def _unit_posteriors(self) -> tuple[pd.Index, list[dict[str, Any]]]:
        """Return the units' labels, and `Posteriors.to_numbers` for each coordinate of theta."""
        raise NotImplementedError

    def _point_estimates(self) -> Floats | None:
        """Return the n x d effects to rank by, unless they are those posteriors' means."""
        return None

    def _limits(self) -> tuple[float, float]:
        """Return the range of theta, if those posteriors can leave it."""
        return -np.inf, np.inf

    def _check_threshold(self, threshold: float) -> Warning | None:
        """Return a warning if the probabilities at this threshold would mislead."""
        return None

    def effect_intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Return an interval for each unit's true effect.

        The intervals allow for the error in the estimated prior. They hold the truth for the share `level`
        of the units: more often for those near their prior's mean, and less often for the most unusual.

        Args:
            level: The coverage, such as 0.95.

        Returns:
            The columns `lower` and `upper`, by unit.
        """
        tail = (1 - require_level(level)) / 2
        labels, coordinates = self._coordinates()
        parts = [part.quantiles(tail, 1 - tail).clip(*self._limits()) for part in coordinates]
        return _table(parts, labels, ["lower", "upper"])

    def probability_below(self, threshold: float) -> pd.Series | pd.DataFrame:
        """Return the probability that each unit's true effect is below a threshold.

        The prior is smooth, so where many units may have an effect of exactly zero, small probabilities
        flag too many. `qvalues`, on a result of `shrink`, holds the share of false discoveries down; such a
        result warns if its data look so.

        Args:
            threshold: A value of theta, in the units of the measurement.

        Returns:
            The probabilities by unit; where theta is a vector, a column for each coordinate.
        """
        if not isinstance(threshold, Real) or np.isnan(float(threshold)):
            raise InputError(f"threshold must be one number, a value of theta; not {threshold!r}.")
        labels, coordinates = self._coordinates()
        if (warning := self._check_threshold(float(threshold))) is not None:
            warnings.warn(warning, stacklevel=2)
        columns = [part.below(float(threshold)) for part in coordinates]
        if len(columns) == 1:
            return pd.Series(columns[0], labels, name="probability")
        return pd.DataFrame(np.column_stack(columns), labels, _names(len(columns)))

    def ranks(self, level: float = 0.95, highest_first: bool = True) -> pd.DataFrame:
        """Rank the units by their estimated effects, with an interval for each one's true rank.

        Equal effects share the best of their ranks, as in 1, 2, 2, 4. Each interval is for one unit, not for
        all at once. If the data do not show that the units differ at all, every interval runs from first to
        last, and there is a warning.

        Args:
            level: The coverage, such as 0.95.
            highest_first: False gives rank 1 to the lowest effect, as suits death rates.

        Returns:
            The columns `rank`, `lower` and `upper`, by unit. `lower` is the rank nearest to first that the
            unit may have.
        """
        level = require_level(level)
        if not isinstance(highest_first, bool | np.bool_):
            raise InputError(f"highest_first must be True or False, not {highest_first!r}.")
        labels, coordinates = self._coordinates()
        if not all(part.differ for part in coordinates):
            warnings.warn(ALIKE, IdentificationWarning, stacklevel=2)
        if (means := self._point_estimates()) is None:
            means = np.column_stack([part.means_and_sds()[:, 0] for part in coordinates])
        parts = [
            rank_intervals(part, means[:, axis], level, highest_first)
            for axis, part in enumerate(coordinates)
        ]
        return _table(parts, labels, ["rank", "lower", "upper"])

    def _coordinates(self) -> tuple[pd.Index, list[Posteriors]]:
        labels, numbers = self._unit_posteriors()
        for caveat in {part["caveat"] for part in numbers if "caveat" in part}:
            warnings.warn(caveat, IdentificationWarning, stacklevel=3)
        return labels, [Posteriors.from_numbers(part) for part in numbers]


def means_and_sds(numbers: list[dict[str, Any]]) -> tuple[Floats, Floats]:
    """Return the n x d posterior means and standard deviations."""
    moments = np.stack([Posteriors.from_numbers(part).means_and_sds() for part in numbers], axis=2)
    return moments[:, 0], moments[:, 1]


def _names(dimension: int) -> list[str]:
    return [f"theta{axis + 1}" for axis in range(dimension)]


def _table(parts: list[Floats] | list[Ints], labels: pd.Index, columns: list[str]) -> pd.DataFrame:
    header = columns if len(parts) == 1 else pd.MultiIndex.from_product([_names(len(parts)), columns])
    return pd.DataFrame(np.hstack(parts), labels, header)
