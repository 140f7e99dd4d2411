"""The usable rows of a table, and the units, clusters, occasions and groups that they belong to."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from formulaic.parser.types import Term

from latentecon.errors import InputError
from latentecon.inputs.columns import as_outcome, non_negative, require_cells
from latentecon.inputs.design import MAX_COLUMNS, MAX_ENTRIES, model_frame, outcome_values
from latentecon.inputs.formulas import used_as, variables
from latentecon.numerics.arrays import Bools, Floats, Ints
from latentecon.post_eb.algebra.within_units import unit_means
from latentecon.post_eb.measurement.unbiased_powers import Occasions
from latentecon.post_eb.sample.columns import Columns, named
from latentecon.post_eb.sample.factors import (
    FEW_LEVELS,
    codes,
    in_constant_groups,
    is_crossed,
    main_levels,
    renumbered,
    unit_clusters,
)
from latentecon.post_eb.sample.formula import NO_OUTCOME, LatentFormula
from latentecon.post_eb.sample.survey_design import Sampling


def read_columns(data: pd.DataFrame, columns: Columns, terms: list[Term], others: list[str]) -> pd.DataFrame:
    """Return the columns that have a role, those of the regressors `terms`, and some `others`."""
    return model_frame(
        data,
        columns.covariates + terms,
        numbers=[*columns.measurement, *columns.standard_error, *named(columns.size, columns.weights)],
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


class Sample(MeasuredRows):
    """The usable rows of `data`.

    A row that lacks the outcome still measures its unit, and a row that lacks the measurement
    still has an outcome, provided that some other row measures its unit.

    Attributes:
        groups: Each unit's level of the largest fixed effect that is constant within units.
        factors: Each row's levels of the other fixed effects.
        shares: The weights of the outcomes relative to their unit's, where they differ within units.
    """

    def __init__(self, data: pd.DataFrame, formula: LatentFormula, columns: Columns, link: str) -> None:
        self.formula, self.link = formula, link
        absorbed = [name for names in formula.absorbed for name in names]
        controls = variables(formula.controls + formula.interacted) + absorbed
        outcome = variables([formula.outcome]) + named(columns.weights)
        frame = read_columns(data, columns, formula.controls + formula.interacted, [*outcome, *controls])
        self.coding = None
        for name in used_as([formula.outcome], "itself"):
            frame[name], self.coding = as_outcome(frame[name])
        super().__init__(frame, columns, formula.absorbed)
        present = frame.notna()
        self.has_controls = (self.unit >= 0) & present[controls].all(axis=1).to_numpy()
        self.has_outcome = self.has_controls & present[outcome].all(axis=1).to_numpy()
        if not self.has_outcome.any():
            raise InputError(
                f"No unit has both a measurement and an outcome. Of {len(data)} rows, these lack a value: "
                f"{self.missing}. {' '.join(self.notes)}".rstrip()
            )
        self.groups, self.factors = self._split_effects(self.effects)
        self._refuse_effects_of_units()
        self._read_outcome()
        self._refuse_crowded_effects()
        unit_weights, self.shares = self._weights(self.row_weights)
        self.sampling = Sampling(unit_weights, self._clusters(self._whole_units))

    def _split_effects(self, effects: dict[str, Ints]) -> tuple[Ints | None, dict[str, Ints]]:
        if not effects:
            return None, {}
        groups: Ints = np.zeros(self.n_units, dtype=np.int64)
        factors = {}
        for name, levels in sorted(effects.items(), key=lambda item: -item[1].max()):
            main, movers = main_levels(self.unit, levels, self.n_units)
            if not movers and not groups.any():
                groups = renumbered(main + 1)
            elif main_levels(np.where(self.unit < 0, -1, groups[self.unit]), levels, groups.max() + 1)[1]:
                factors[name] = levels
        return groups, factors

    def _refuse_effects_of_units(self) -> None:
        if self.groups is not None and self.groups.max() + 1 == self.n_units > 1:
            raise InputError(
                "A fixed effect has a level for each unit, so it absorbs theta. Leave it out, or absorb "
                "groups of several units, such as schools. That holds for an interaction with theta too."
            )

    def _refuse_crowded_effects(self) -> None:
        """A fixed effect that is crossed with the units costs the regression a dummy for each level."""
        for name, levels in self.factors.items():
            n_levels = int(levels.max()) + 1
            if n_levels <= FEW_LEVELS or not is_crossed(self.unit, levels):
                continue
            if self.outcome_per_unit and 2 * n_levels > self.n_units:
                reason = f"{self.n_units:,} units, with one outcome each, cannot estimate so many effects"
            elif n_levels > MAX_COLUMNS or n_levels * len(levels) > MAX_ENTRIES:
                reason = "the outcome's regression cannot absorb so many"
            else:
                continue
            raise InputError(
                f"The {n_levels:,} levels of {name!r} are crossed with the units, and {reason}. If they move "
                "the measurements, as raters do, take them out of the formula and give "
                f"measurement_covariates='{':'.join(f'C({part})' for part in name.split(':'))}'."
            )

    def _read_outcome(self) -> None:
        rows = self.data[self.has_outcome]
        self.outcome, _ = outcome_values(self.formula.outcome, rows)
        if np.ptp(self.outcome) == 0:
            raise InputError(
                f"The outcome {self.formula.outcome} has the same value in every usable row. {NO_OUTCOME}"
            )
        has_repeats = self.is_measured.sum() > self.n_units
        for name in self.columns.measurement:
            if not has_repeats and np.array_equal(self.outcome, rows[name].to_numpy(float, na_value=np.nan)):
                raise InputError(
                    f"The outcome {self.formula.outcome} is the measurement itself, so its noise would pass "
                    f"for an effect of theta. {NO_OUTCOME}"
                )
        if self.link != "identity":
            is_share = (self.outcome >= 0) & (self.outcome <= 1)
            wanted = f"from 0 to 1 under a {self.link} link"
            require_cells(is_share[:, None], rows, [str(self.formula.outcome)], wanted)
            if self.groups is not None:
                self._drop_constant_groups(self.groups[self.unit[self.has_outcome]])
        units = self.unit[self.has_outcome]
        some_value = np.empty(self.n_units)
        some_value[units] = self.outcome
        self.outcome_per_unit = bool((self.outcome == some_value[units]).all())

    def _drop_constant_groups(self, groups: Ints) -> None:
        is_constant = in_constant_groups(groups, self.outcome)
        if is_constant.all():
            raise InputError("The outcome never varies within a level of the fixed effects. Leave them out.")
        if is_constant.any():
            self.notes.append(
                f"{is_constant.sum():,} outcomes are left out: in their {len(set(groups[is_constant])):,} "
                "levels of the fixed effects, all are 0 or all are 1."
            )
            self.has_outcome[np.flatnonzero(self.has_outcome)[is_constant]] = False
            self.outcome = self.outcome[~is_constant]

    def _weights(self, weights: Floats) -> tuple[Floats, Floats | None]:
        """A unit's weight is the mean over its outcomes or, if it has none, over its other rows."""
        if self.columns.weights is None:
            return np.ones(self.n_units), None
        means = np.full(self.n_units, weights[self.has_outcome].mean())
        for rows in ((self.unit >= 0) & (weights > 0), self.has_outcome):
            found = unit_means(self.unit[rows], weights[rows, None], self.n_units)[:, 0]
            means = np.where(found > 0, found, means)
        shares = weights[self.has_outcome] / means[self.unit[self.has_outcome]]
        return means / means.mean(), None if self.outcome_per_unit or np.ptp(shares) < 1e-12 else shares

    def _clusters(self, whole_units: Ints | None) -> Ints | None:
        if self.columns.cluster is None:
            return whole_units
        labels = codes(self.data, [self.columns.cluster])
        clusters, note = unit_clusters(self.unit, labels, self.n_units, self.columns.cluster)
        self.notes += [note] if note else []
        return whole_units if clusters is None else clusters
