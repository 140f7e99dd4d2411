"""The rows that enter the regression, with their outcomes, fixed effects, weights and clusters."""

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.columns import as_outcome, require_cells
from latentecon.inputs.design import MAX_COLUMNS, MAX_ENTRIES, outcome_values
from latentecon.inputs.formulas import used_as, variables
from latentecon.numerics.arrays import Floats, Ints
from latentecon.post_eb.inputs.formula import NO_OUTCOME, LatentFormula
from latentecon.shrinkage.algebra.within_units import unit_means
from latentecon.shrinkage.sample.columns import Columns, named
from latentecon.shrinkage.sample.factors import (
    FEW_LEVELS,
    codes,
    in_constant_groups,
    is_crossed,
    main_levels,
    renumbered,
    unit_clusters,
)
from latentecon.shrinkage.sample.rows import MeasuredRows, read_columns
from latentecon.shrinkage.sample.survey_design import Sampling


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
