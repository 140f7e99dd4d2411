"""From the rows of a sample that have an outcome to the second stage's arrays, and back to predictions."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.columns import finite_numbers
from latentecon.inputs.design import (
    MAX_COLUMNS,
    MAX_ENTRIES,
    categorical_variables,
    design_matrix,
    require_full_rank,
)
from latentecon.inputs.formulas import INTERCEPT, variables
from latentecon.numerics.arrays import Bools, Floats, Ints
from latentecon.post_eb.algebra.between_units import Between
from latentecon.post_eb.algebra.within_units import unit_means
from latentecon.post_eb.outcome.additive import AdditiveRegression
from latentecon.post_eb.outcome.index import IndexRegression
from latentecon.post_eb.outcome.regression import Regression
from latentecon.post_eb.outcome.user_function import FunctionRegression
from latentecon.post_eb.priors.posterior import Posterior
from latentecon.post_eb.sample.factors import codes, dummies, independent_columns
from latentecon.post_eb.sample.rows import Sample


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
        is_linear: Whether `linear` is the model itself.
        terms: The names of the coefficients that are reported. Those of fixed effects follow them.
        unit_controls: Each unit's mean of the controls that are compared between units.
    """

    def __init__(self, sample: Sample, typical: Floats, mean: MeanFunction | None = None) -> None:
        self._sample, self._mean, n = sample, mean, sample.n_units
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
        self.is_linear = sample.link == "identity" and mean is None
        if sample.outcome_per_unit:
            units, first = np.unique(unit, return_index=True)
            controls = unit_means(unit, controls, n)[units]
            unit, outcome, modifiers = units, outcome[first], None if by_unit is None else by_unit[units]
        if by_unit is not None and modifiers is not None and not np.allclose(by_unit[unit], modifiers):
            self.is_linear, by_unit = False, None
        if mean is None:
            self._require_full_rank(controls, names, unit)
        features, shares, groups = self.latent.features, sample.shares, sample.groups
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
        self.unit_controls = self._unit_controls(fitted)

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
        if self._mean is not None:
            return finite_numbers(rows, self._mean.controls), self._mean.controls
        matrix, names = design_matrix(sample.formula.controls, rows, fitted)
        if sample.groups is None:
            return matrix, names
        hidden = np.empty((len(rows), 0))
        for name, levels in sample.factors.items():
            if levels.max() > MAX_COLUMNS or levels.max() * len(rows) > MAX_ENTRIES:
                raise InputError(
                    f"The fixed effect {name!r} cuts across a larger one, and has too many levels for that. "
                    "Absorb their interaction instead, as in '| a:b', or pool its levels."
                )
            hidden = np.hstack([hidden, dummies(levels[self._is_known])])
        hidden = hidden[:, independent_columns(hidden[fitted], sample.groups[self._unit[fitted]])]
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

    def _unit_controls(self, fitted: Bools) -> Floats:
        n, formula = self._sample.n_units, self._sample.formula
        # A unit without an outcome helps to estimate the prior, so its controls are needed too.
        rows = fitted | (self.linear.counts == 0)[self._unit]
        means = unit_means(self._unit[rows], self._controls[rows], n)
        if self.regression is self.linear:
            means = means @ self.linear.effects.absorbed
        if formula.interacted:
            matrix, _ = design_matrix([INTERCEPT, *formula.interacted], self._sample.data[self._is_known])
            means = np.hstack([means, unit_means(self._unit[rows], matrix[rows, 1:], n)])
        known = np.bincount(self._unit[rows], minlength=n) > 0
        means[~known] = means[known].mean(axis=0)
        return means

    def predict(self, posterior: Posterior, params: Floats, effects: Floats | None) -> pd.Series:
        """Return E[y | the unit's measurements, z] for each row of the data; NaN where there is none.

        `effects` are those of the groups, which a linear model does not keep and works out here.
        """
        sample, unit, controls, n = self._sample, self._unit, self._controls, self._sample.n_units
        features, modifiers, groups = self.latent.features, self._modifiers, sample.groups
        if sample.outcome_per_unit:
            controls = unit_means(unit, controls, n)[unit]
            modifiers = None if modifiers is None else unit_means(unit, modifiers, n)[unit]
        zeros = np.zeros(len(unit))
        if self._mean is None:
            rows = IndexRegression(unit, zeros, controls, features, n, sample.link, modifiers, None, groups)
        else:
            rows = FunctionRegression(unit, zeros, controls, self._mean.function, params, n)
        if groups is not None:
            if self.is_linear or effects is None:
                effects = self.linear.group_effects(posterior, sample.sampling.weights, params)
            effects = np.where(np.bincount(groups, self.regression.counts) > 0, effects, np.nan)
        predictions = np.full(len(sample.data), np.nan)
        predictions[self._is_known] = rows.predict(posterior, params, effects)
        return pd.Series(predictions, sample.data.index, name=", ".join(variables([sample.formula.outcome])))
