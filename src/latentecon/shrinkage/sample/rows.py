"""The usable rows of a table, and the units, clusters, occasions and groups that they belong to."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from formulaic.parser.types import Term

from latentecon.inputs.columns import non_negative, require_cells
from latentecon.inputs.design import model_frame
from latentecon.numerics.arrays import Bools, Floats, Ints
from latentecon.shrinkage.sample.columns import Columns, named
from latentecon.shrinkage.sample.factors import (
    FEW_LEVELS,
    codes,
    is_crossed,
    main_levels,
    renumbered,
)
from latentecon.shrinkage.sample.occasions import Occasions


def read_columns(data: pd.DataFrame, columns: Columns, terms: list[Term], others: list[str]) -> pd.DataFrame:
    """Return the columns that have a role, those of the regressors `terms`, and some `others`."""
    return model_frame(
        data,
        columns.covariates + terms,
        numbers=[
            *columns.measurement,
            *columns.standard_error,
            *named(columns.size, columns.weights, columns.expected),
        ],
        labels=[*named(columns.unit, columns.cluster), *columns.measured, *others],
    )


class MeasuredRows:
    """The rows of `data`, from `read_columns`, that measure a unit. That is all that the first stage needs.

    Args:
        data: The table.
        columns: Their roles.
        absorbed: The columns of each fixed effect.
        is_wanted: False for rows to leave out in any case.

    Attributes:
        unit: Each row's unit, or -1.
        effects: Each row's level of each fixed effect.
        factors: The same, for those that are not constant within units.
        notes: What was dropped or regrouped.
    """

    def __init__(
        self,
        data: pd.DataFrame,
        columns: Columns,
        absorbed: Sequence[list[str]] = (),
        is_wanted: Bools | bool = True,
    ) -> None:
        self.data, self.columns, present = data, columns, data.notna()
        self.missing = {str(name): int(count) for name, count in (~present).sum().items() if count}
        self.notes: list[str] = []
        weights = np.ones(len(data)) if columns.weights is None else non_negative(data, columns.weights)
        is_kept = present[named(columns.unit)].all(axis=1).to_numpy() & self._nonzero(weights, "weight")
        is_kept &= is_wanted
        if columns.cluster is not None:
            is_kept &= self._in_a_cluster(present[columns.cluster])
        self.is_measured = is_kept & present[columns.measured].all(axis=1).to_numpy() & self._has_size()
        self.effects = {":".join(names): codes(data, names) for names in absorbed}
        self.row_weights, self._whole_units = weights, self._number_units(absorbed, is_kept)
        self.factors: dict[str, Ints] = {}
        self.has_outcome, self.outcome_per_unit = np.zeros(len(data), dtype=bool), False

    @property
    def n_units(self) -> int:
        """The number of units with a measurement."""
        return len(self.labels)

    def _nonzero(self, values: Floats, what: str) -> Bools:
        if count := np.count_nonzero(values == 0):
            self.notes.append(f"{count:,} rows have zero {what}, and are left out.")
        return np.asarray(values != 0)

    def _has_size(self) -> Bools | bool:
        if not isinstance(name := self.columns.size, str):
            return True
        sizes = non_negative(self.data, name)
        counts = self.data[self.columns.measurement[0]]
        is_possible = ~((sizes == 0) & (counts.to_numpy(float, na_value=0) > 0))
        require_cells(is_possible[:, None], self.data, [name], "above zero where the count is")
        return self._nonzero(sizes, repr(name))

    def _in_a_cluster(self, is_given: pd.Series) -> Bools:
        """One row of a unit is enough to say which cluster it is in."""
        if self.columns.unit is None:
            return is_given.to_numpy()
        units = codes(self.data, [self.columns.unit])
        return np.isin(units, units[is_given.to_numpy()])

    def _number_units(self, absorbed: Sequence[list[str]], is_kept: Bools) -> Ints | None:
        """Number the measured units in the order of their labels.

        A unit that moves between the levels of a large fixed effect counts as a new one at each. If any
        does, return the original unit of every new one. Raters who are crossed with the units are no moves.
        """
        name, is_measured = self.columns.unit, self.is_measured
        if name is None:
            self.unit = np.where(is_measured, np.cumsum(is_measured) - 1, -1)
            self.labels = self.data.index[is_measured]
            return None
        whole, keys = np.where(is_kept, codes(self.data, [name]), -1), [name]
        for (effect, levels), names in zip(self.effects.items(), absorbed, strict=True):
            if levels.max() < FEW_LEVELS or is_crossed(whole, levels):
                continue
            if movers := main_levels(whole, levels, whole.max() + 1)[1]:
                keys += [key for key in names if key not in keys]
                self.notes.append(
                    f"{movers:,} units move between levels of {effect!r}. Each stay counts as a unit, with "
                    "a theta of its own, and the errors are clustered so as to keep the stays together."
                )
        spell = whole if len(keys) == 1 else np.where(is_kept, codes(self.data, keys), -1)
        self.is_measured = is_measured & (spell >= 0)
        self.unit = renumbered(np.where(np.isin(spell, spell[self.is_measured]), spell, -1))
        levels, first = np.unique(self.unit, return_index=True)
        first = first[levels >= 0]
        self.labels = self.data[keys].iloc[first].set_index(keys).index
        return None if len(keys) == 1 else renumbered(whole[first])

    def occasions(self) -> Occasions:
        """Return the pieces of the data whose errors are independent."""
        is_used = self.is_measured | self.has_outcome
        piece: Ints = np.arange(len(self.unit))
        if self.columns.occasion is not None:
            labels = codes(self.data, [self.columns.occasion]) + 1
            piece = self.unit * (labels.max() + 1) + labels
        piece = renumbered(np.where(is_used, piece, -1))
        unit = np.empty(piece.max() + 1, dtype=np.int64)
        unit[piece[is_used]] = self.unit[is_used]
        # An outcome that is copied onto all of a unit's rows belongs to none of them.
        is_copied = self.outcome_per_unit and np.bincount(self.unit[self.has_outcome]).max() > 1
        is_on_rows = self.has_outcome.any() and not is_copied
        return Occasions(unit, piece[self.is_measured], piece[self.has_outcome] if is_on_rows else None)
