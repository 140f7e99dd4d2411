"""From the rows of a sample that have an outcome to the second stage's arrays, and back to predictions."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.collinearity import conditioned, require_full_rank
from latentecon.inputs.columns import finite_numbers
from latentecon.inputs.design import MAX_COLUMNS, MAX_ENTRIES, categorical_variables, design_matrix
from latentecon.inputs.formulas import INTERCEPT, variables
from latentecon.numerics.arrays import Bools, Floats, Ints
from latentecon.post_eb.inputs.sample import Sample
from latentecon.post_eb.outcome.additive import AdditiveRegression
from latentecon.post_eb.outcome.index import IndexRegression
from latentecon.post_eb.outcome.regression import Regression
from latentecon.post_eb.outcome.rows import OutcomeRows
from latentecon.post_eb.outcome.user_function import FunctionRegression
from latentecon.post_eb.thresholds import UNITS_PER_CONTROL
from latentecon.shrinkage.algebra.between_units import Between
from latentecon.shrinkage.algebra.within_units import unit_means
from latentecon.shrinkage.priors.posterior import Posterior
from latentecon.shrinkage.sample.factors import codes, dummies, independent_columns


@dataclass(frozen=True)
class MeanFunction:
    """The user's own E[y | theta, z], with the names of its parameters and of the columns z."""

    function: Callable[..., Floats]
    start: dict[str, float]
    controls: list[str]


class SecondStage:
    """The regression's data. Transforms such as `scale` take their constants from `typical` thetas.

    Attributes:
        regression: What the paper's step 3 fits.
        linear: The same data without the link, for the steps that are linear whatever the model.
        rows: The same data again, as they are.
        is_linear: Whether `linear` is the model itself.
        is_least_squares: Whether the model is linear in its coefficients.
        is_users_function: Whether the model is the user's function, and not a formula.
        terms: The names of the coefficients that are reported. Those of fixed effects follow them.
        change: If the formula's controls X are ill-conditioned, the T of `conditioned`: the fit uses X T.
        unit_controls: Each unit's mean of the controls that are compared between units.
        mean_controls: Each unit's mean of all controls, unless they are very many.
    """

    def __init__(self, sample: Sample, typical: Floats, mean: MeanFunction | None = None) -> None:
        self._sample, self.mean, self.typical, n = sample, mean, typical, sample.n_units
        self._dummies: list[tuple[str, int]] = []
        self.change: Floats | None = None
        is_fitted = sample.has_outcome
        self._is_known = sample.has_controls & self._has_seen_levels(is_fitted)
        rows, fitted = sample.data[self._is_known], is_fitted[self._is_known]
        self._unit = sample.unit[self._is_known]
        self.latent = sample.formula.latent_columns(typical, rows, fitted)
        self._controls, names = self._control_matrix(rows, fitted)
        self._modifiers = self.latent.modifiers
        unit, outcome = self._unit[fitted], sample.outcome
        controls = self._controls[fitted] if not fitted.all() else self._controls
        modifiers = None if self._modifiers is None else self._modifiers[fitted]
        by_unit = None if modifiers is None else unit_means(unit, modifiers, n)
        self.is_users_function = mean is not None
        self.is_linear = self.is_least_squares = sample.link == "identity" and mean is None
        if sample.outcome_per_unit:
            units, first = np.unique(unit, return_index=True)
            controls = unit_means(unit, controls, n)[units]
            unit, outcome, modifiers = units, outcome[first], None if by_unit is None else by_unit[units]
        if by_unit is not None and modifiers is not None and not np.allclose(by_unit[unit], modifiers):
            self.is_linear, by_unit = False, None
        if mean is None:
            self._require_full_rank(controls, names, unit)
        features, shares, groups = self.latent.features, sample.shares, sample.groups
        self.rows = OutcomeRows(unit, n, outcome, controls, modifiers, shares, groups)
        if mean is not None:
            start = np.array(list(mean.start.values()), dtype=np.float64)
            self.regression: Regression = FunctionRegression(
                unit, outcome, controls, mean.function, start, n, shares
            )
            controls = np.column_stack([np.ones(len(unit)), controls])
        self.linear = AdditiveRegression(
            unit,
            outcome,
            controls,
            features,
            n,
            groups=groups,
            modifiers=by_unit,
            shares=shares,
            lenient=True,
        )
        if mean is None:
            self.regression = self.linear
            if not self.is_linear or modifiers is not None:
                self.regression = IndexRegression(
                    unit, outcome, controls, features, n, sample.link, modifiers, shares, groups
                )
        self.terms = self.latent.names + names if mean is None else list(mean.start)
        self.unit_level = [
            names[j] for j in self.linear.effects.nearly_constant if j < len(names) and not mean
        ]
        self.unit_controls = self._unit_controls(fitted, only_absorbed=self.regression is self.linear)
        self.mean_controls = self.unit_controls
        if (
            self.regression is self.linear
            and self.linear.effects.rank
            and UNITS_PER_CONTROL * controls.shape[1] < n
        ):
            self.mean_controls = self._unit_controls(fitted, only_absorbed=False)

    @property
    def known_rows(self) -> pd.DataFrame:
        """The rows on which the controls were evaluated: all that have them, with an outcome or not."""
        return self._sample.data[self._is_known]

    def with_typical(self, typical: Floats) -> "SecondStage":
        """Return the same regression, with transforms whose constants come from other values of theta."""
        return SecondStage(self._sample, typical)

    def to_terms(self, n_params: int) -> Floats | None:
        """Return the matrix that takes a fit's coefficients to the formula's, unless they are the same."""
        if self.change is None:
            return None
        change = self.change if self._sample.groups is None else self.change[1:, 1:]
        own, matrix = slice(len(self.latent.names), len(self.terms)), np.eye(n_params)
        matrix[own, own] = change
        return matrix

    def _has_seen_levels(self, is_fitted: Bools) -> Bools:
        """A row without an outcome can be predicted only if its categories have coefficients."""
        sample, is_seen = self._sample, np.ones(len(is_fitted), dtype=bool)
        if (is_fitted != sample.has_controls).any():
            names = categorical_variables(sample.formula.controls + sample.formula.interacted, sample.data)
            for levels in [*(codes(sample.data, [name]) for name in names), *sample.factors.values()]:
                is_seen &= np.isin(levels, levels[is_fitted])
        return is_seen

    def _control_matrix(self, rows: pd.DataFrame, fitted: Bools) -> tuple[Floats, list[str]]:
        sample = self._sample
        if self.mean is not None:
            return finite_numbers(rows, self.mean.controls), self.mean.controls
        matrix, names = design_matrix(sample.formula.controls, rows, fitted)
        change = conditioned(matrix[fitted])[1]
        if not np.array_equal(change, np.eye(len(change))):
            matrix, self.change = matrix @ change, change
        if sample.groups is None:
            return matrix, names
        hidden = np.empty((len(rows), 0))
        for name, levels in sample.factors.items():
            if levels.max() > MAX_COLUMNS or levels.max() * len(rows) > MAX_ENTRIES:
                raise InputError(
                    f"The fixed effect {name!r} cuts across a larger one, and has too many levels for that. "
                    "Absorb their interaction instead, as in '| a:b', or pool its levels."
                )
            own = dummies(levels[self._is_known])
            hidden = np.hstack([hidden, own])
            self._dummies += [(name, level) for level in levels[self._is_known][own.argmax(axis=0)]]
        kept = independent_columns(hidden[fitted], sample.groups[self._unit[fitted]])
        hidden, self._dummies = hidden[:, kept], [self._dummies[j] for j in kept]
        return np.hstack([matrix[:, 1:], hidden]), names[1:]

    def _require_full_rank(self, controls: Floats, names: list[str], unit: Ints) -> None:
        groups = self._sample.groups
        if groups is not None:
            controls = Between(controls, groups[unit]).demean(controls, np.ones(len(unit)))
            controls, hidden = np.hsplit(controls, [len(names)])
            left = controls - hidden @ np.linalg.lstsq(hidden, controls)[0]
            varies = np.linalg.norm(left, axis=0) > 1e-8 * np.linalg.norm(controls, axis=0)
            if not varies.all():
                name = names[varies.argmin()]
                raise InputError(f"The fixed effects absorb the control {name}. Drop it from the formula.")
            controls = left
        require_full_rank(controls, names)

    def _unit_controls(self, fitted: Bools, only_absorbed: bool) -> Floats:
        n, formula = self._sample.n_units, self._sample.formula
        # A unit without an outcome helps to estimate the prior, so its controls are needed too.
        rows = fitted | (self.linear.counts == 0)[self._unit]
        means = unit_means(self._unit[rows], self._controls[rows], n)
        if only_absorbed:
            means = means @ self.linear.effects.absorbed
        if formula.interacted:
            matrix, _ = design_matrix([INTERCEPT, *formula.interacted], self._sample.data[self._is_known])
            means = np.hstack([means, unit_means(self._unit[rows], matrix[rows, 1:], n)])
        known = np.bincount(self._unit[rows], minlength=n) > 0
        means[~known] = means[known].mean(axis=0)
        return means

    def _on_rows(
        self, unit: Ints, controls: Floats, modifiers: Floats | None, params: Floats
    ) -> IndexRegression:
        sample, zeros = self._sample, np.zeros(len(unit))
        if self.mean is not None:
            return FunctionRegression(unit, zeros, controls, self.mean.function, params, sample.n_units)
        features = self.latent.features
        return IndexRegression(
            unit, zeros, controls, features, sample.n_units, sample.link, modifiers, None, sample.groups
        )

    def group_effects(self, posterior: Posterior, params: Floats, effects: Floats | None) -> Floats | None:
        """Return the groups' `effects`, which least squares does not keep; NaN for one without an outcome."""
        rows = self.rows
        if rows.groups is None:
            return None
        groups, weights = rows.groups[rows.unit], rows.weights(self._sample.sampling.weights)
        totals = np.bincount(groups, weights, rows.groups.max() + 1)
        if self.is_least_squares or effects is None:
            regressors = rows.modified(posterior.expect(self.latent.features)[rows.unit])
            left = rows.values - np.hstack([regressors, rows.controls]) @ params
            effects = np.bincount(groups, weights * left, len(totals)) / np.maximum(totals, 1e-300)
        return np.where(totals > 0, np.pad(effects, (0, len(totals) - len(effects))), np.nan)

    def fixed_effects(self, posterior: Posterior, params: Floats, effects: Floats | None) -> list[pd.Series]:
        """Return the coefficients of each fixed effect by its levels' labels, with the intercept in one."""
        sample, effects = self._sample, self.group_effects(posterior, params, effects)
        if sample.groups is None or effects is None:
            return []
        by_row = {name: np.zeros(levels.max() + 1) for name, levels in sample.effects.items()}
        for (name, level), value in zip(
            self._dummies, params[len(params) - len(self._dummies) :], strict=True
        ):
            by_row[name][level] = value
        by_row = {name: values[sample.effects[name]] for name, values in by_row.items()}
        # The groups are the levels of the largest effect that is constant within units.
        constant = [name for name in by_row if name not in sample.factors] or list(by_row)
        by_row[max(constant, key=lambda name: sample.effects[name].max())] += effects[
            sample.groups[sample.unit]
        ]
        found = []
        for (name, values), columns in zip(by_row.items(), sample.formula.absorbed, strict=True):
            fitted = np.flatnonzero(sample.has_outcome)
            first = fitted[np.unique(sample.effects[name][fitted], return_index=True)[1]]
            found.append(pd.Series(values[first], sample.data[columns].iloc[first].set_index(columns).index))
        return found

    def fitted(self, posterior: Posterior, params: Floats, effects: Floats | None) -> Floats:
        """Return E[y | the unit's measurements, z] for each of `rows`."""
        rows, effects = self.rows, self.group_effects(posterior, params, effects)
        return self._on_rows(rows.unit, rows.controls, rows.modifiers, params).predict(
            posterior, params, effects
        )

    def predict(self, posterior: Posterior, params: Floats, effects: Floats | None) -> pd.Series:
        """Return the same for each row of the data, given all `group_effects`; NaN where there is none."""
        sample, unit, controls, modifiers = self._sample, self._unit, self._controls, self._modifiers
        if sample.outcome_per_unit:
            controls = unit_means(unit, controls, sample.n_units)[unit]
            modifiers = None if modifiers is None else unit_means(unit, modifiers, sample.n_units)[unit]
        predictions = np.full(len(sample.data), np.nan)
        predictions[self._is_known] = self._on_rows(unit, controls, modifiers, params).predict(
            posterior, params, effects
        )
        return pd.Series(predictions, sample.data.index, name=", ".join(variables([sample.formula.outcome])))
