"""The fitted regression, applied to new rows."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from formulaic.parser.types import Factor

from latentecon.errors import InputError
from latentecon.inputs.design import categorical_variables, design_matrix, model_frame
from latentecon.inputs.formulas import variables
from latentecon.inputs.frames import as_frame, select
from latentecon.inputs.labels import locate
from latentecon.inputs.wording import listed, warn_of_data
from latentecon.numerics.arrays import Floats, Ints
from latentecon.post_eb.inputs.formula import LatentFormula
from latentecon.post_eb.outcome.index import IndexRegression
from latentecon.post_eb.outcome.user_function import FunctionRegression
from latentecon.post_eb.prediction.constants import frozen_factors, with_frozen
from latentecon.post_eb.prediction.units import UnitModel, locate_rows
from latentecon.post_eb.problem import Fit, Problem
from latentecon.shrinkage.algebra.between_units import Between, Projection
from latentecon.shrinkage.algebra.within_units import unit_means
from latentecon.shrinkage.priors.posterior import Features, Posterior
from latentecon.shrinkage.sample.factors import renumbered


@dataclass(frozen=True)
class Predictor:
    """All that a prediction needs.

    Attributes:
        formula: Its text, with the names of theta in `latent`.
        template: Fitted rows that give the controls' categories, and the constants of their transforms.
        typical: The values of theta from which its transforms took theirs.
        effects: The coefficients of each fixed effect.
        effects_on_theta: Those of the same effects in the units' priors.
        per_unit: Whether the outcome belongs to the unit, so that its rows' controls are averaged.
        function: The user's own mean function, with the columns that it takes.
        change: What the controls are multiplied by before `params`, as in `SecondStage`.
        frozen: The code of each factor with a statistic of the data, such as a mean, as the fit's number.
    """

    formula: str
    latent: list[str]
    link: str
    params: Floats
    template: pd.DataFrame
    typical: Floats
    effects: list[pd.Series]
    effects_on_theta: list[pd.Series]
    per_unit: bool
    units: UnitModel
    function: tuple[Callable[..., Floats], list[str]] | None = None
    change: Floats | None = None
    frozen: dict[str, str] | None = None

    @classmethod
    def of(cls, problem: Problem, fit: Fit) -> "Predictor":
        """Read a fit."""
        sample, second, formula = problem.sample, problem.second, problem.sample.formula
        rows, unit = sample.data[sample.has_outcome], sample.unit[sample.has_outcome]
        terms = formula.controls + formula.interacted
        found = cls(
            formula.source,
            formula.latent,
            sample.link,
            fit.params[: len(second.terms)],
            rows[variables(terms)].reset_index(drop=True),
            second.typical,
            second.fixed_effects(fit.first.posterior, fit.params, fit.group_effects),
            [],
            sample.outcome_per_unit,
            None,  # type: ignore[arg-type]
            None if second.mean is None else (second.mean.function, second.mean.controls),
            second.change,
            frozen_factors(terms, second.known_rows),
        )
        _, controls, modifiers = found._design(rows)
        data = unit_means(unit, _side_by_side(controls, modifiers), sample.n_units)
        data[np.bincount(unit, minlength=sample.n_units) == 0] = np.nan
        on_theta = _effects_on_theta(problem, fit, found.effects, data)
        found = replace(found, effects_on_theta=on_theta)
        levels = unit_means(unit, _total(on_theta, rows)[:, None], sample.n_units)
        return replace(found, units=UnitModel.of(problem, fit, np.hstack([data, levels])))._with_few_rows()

    def _with_few_rows(self) -> "Predictor":
        """Keep one row of each category, unless a transform takes its constants from all of them."""
        formula, rows = LatentFormula(self.formula, self.latent), self.template
        is_first = np.arange(len(rows)) < 2
        for name in categorical_variables(formula.controls + formula.interacted, rows):
            is_first |= ~rows[name].duplicated().to_numpy()
        small, some = replace(self, template=rows[is_first]), rows.iloc[:: len(rows) // 200 + 1]
        with suppress(InputError):
            from_few, from_all = (_side_by_side(*each._design(some)[1:]) for each in (small, self))
            if np.array_equal(from_few, from_all):
                return small
        return self

    def to_numbers(self) -> dict[str, Any] | None:
        """Return the fields as plain values, unless they hold the user's function or likelihood."""
        if self.function is not None or "table" in self.units.signals:
            return None
        return vars(self) | {"units": vars(self.units)}

    @classmethod
    def from_numbers(cls, numbers: dict[str, Any]) -> "Predictor":
        """Undo `to_numbers`."""
        return replace(cls(**numbers), units=UnitModel(**numbers["units"]))

    def _design(self, rows: pd.DataFrame) -> tuple[Features, Floats, Floats | None]:
        """Return the functions of theta, the controls and the modifiers, for complete rows."""
        if self.function is not None:
            return np.asarray, rows[self.function[1]].to_numpy(float), None
        formula, known = self._frozen_formula(), len(self.template)
        both = pd.concat([self.template, rows[self.template.columns]])
        fitted = np.arange(len(both)) < known
        latent = formula.latent_columns(self.typical, both, fitted)
        controls = design_matrix(formula.controls, both, fitted)[0][known:]
        controls = (controls if self.change is None else controls @ self.change)[:, bool(formula.absorbed) :]
        return latent.features, controls, None if latent.modifiers is None else latent.modifiers[known:]

    def _frozen_formula(self) -> LatentFormula:
        formula, frozen = LatentFormula(self.formula, self.latent), self.frozen
        if frozen is None:  # from an earlier release
            frozen = frozen_factors(formula.controls + formula.interacted, self.template)
        formula.rewrite_data_terms(lambda term: with_frozen(term, frozen))
        return formula

    def _refuse_terms_of_all_rows(self, rows: pd.DataFrame) -> None:
        """A rank or a group's mean is no function of one row: new rows would change the fitted ones."""
        formula, known = self._frozen_formula(), len(self.template)
        both = pd.concat([self.template, rows[self.template.columns]])
        for term in formula.controls + formula.interacted:
            if all(factor.eval_method != Factor.EvalMethod.PYTHON for factor in term.factors):
                continue
            alone, beside = (
                design_matrix([term], part, np.arange(len(part)) < known)[0] for part in (self.template, both)
            )
            if not np.allclose(alone, beside[:known], rtol=1e-9, atol=0):
                raise InputError(
                    f"{term} depends on all the rows at once, so it has no value for new ones. Compute it "
                    "as a column, and name that column in the formula."
                )

    def predict(self, new_data: Any) -> pd.Series:
        """Return E[y | the unit's measurements, the controls] for each row; NaN where there is none."""
        formula = LatentFormula(self.formula, self.latent)
        rows = self._read(as_frame(new_data), formula)
        offsets = _total(self.effects, rows)
        is_complete = rows[self.template.columns].notna().all(axis=1).to_numpy() & np.isfinite(offsets)
        predictions = np.full(len(rows), np.nan)
        if is_complete.any():
            self._refuse_terms_of_all_rows(rows[is_complete])
            features, controls, modifiers = self._design(rows[is_complete])
            data = np.full(
                (len(rows), controls.shape[1] + (0 if modifiers is None else modifiers.shape[1])), np.nan
            )
            data[is_complete] = _side_by_side(controls, modifiers)
            for unit, posterior in self._posteriors(rows, data):
                used = is_complete & (unit >= 0)
                own = (
                    unit_means(unit[used], data[used], posterior.n_units)[unit[used]]
                    if self.per_unit
                    else data[used]
                )
                if used.any():
                    parts = np.hsplit(own, [controls.shape[1]])
                    predictions[used] = self._expected(features, posterior, unit[used], offsets[used], *parts)
        if lacking := int(np.isnan(predictions).sum()):
            warn_of_data(
                f"{lacking:,} of {len(rows):,} rows have no prediction. They lack a control, or have a "
                "category that the fit did not see, or their unit is new and has no measurement here."
            )
        return pd.Series(predictions, rows.index, name=", ".join(variables([formula.outcome])))

    def _read(self, data: pd.DataFrame, formula: LatentFormula) -> pd.DataFrame:
        """Return the columns in use, with the fit's categories, and NaN for any other category."""

        def if_present(names: list[Any]) -> list[Any]:
            with suppress(InputError):
                select(data, names)
                return names
            return []

        ids = [] if self.units.labels is None else list(self.units.labels.names)
        labels, numbers = if_present(ids), if_present(self.units.measured)
        if not labels and not numbers and not (numbers := if_present(self.latent)):
            options = [listed(names) for names in (ids, self.units.measured, self.latent) if names]
            raise InputError(
                f"The new data must say what theta is. Give the columns {', or '.join(options)}."
            )
        if numbers != self.latent and if_present(self.latent):
            warn_of_data(
                f"The new data's {listed(self.latent)} is not used, since they also hold "
                f"{listed(labels + numbers)}. To predict at given values of theta, drop those columns."
            )
        terms = formula.controls + formula.interacted
        absorbed = [name for names in formula.absorbed for name in names]
        categories = categorical_variables(terms, self.template)
        numbers = numbers + [name for name in self.template if name not in categories]
        rows = model_frame(data, numbers=numbers, labels=[*labels, *absorbed, *categories])
        for name in categories:
            levels = self.template[name].drop_duplicates()
            rows[name] = levels.array.take(locate(pd.Index(rows[name]), pd.Index(levels)), allow_fill=True)
        return rows

    def _posteriors(self, rows: pd.DataFrame, data: Floats) -> list[tuple[Ints, Posterior]]:
        """Return sets of posteriors, each with the rows' positions in it, or -1."""
        if set(self.latent) <= set(rows):
            theta = rows[self.latent].to_numpy(float)
            unit = np.where(np.isfinite(theta).all(axis=1), np.arange(len(rows)), -1)
            return [(renumbered(unit), Posterior.point_masses(theta[unit >= 0]))]
        known, new = self.units.known_units(rows), self.units.new_units(rows)
        if known is None and self.units.labels is not None and set(self.units.labels.names) <= set(rows):
            known = np.where(new < 0, locate_rows(rows, self.units.labels), -1)
        found = [] if known is None else [(known, self.units.fitted_posterior())]
        data = np.column_stack([data, _total(self.effects_on_theta, rows)])
        has_data = np.isfinite(data).all(axis=1) & (new >= 0) & (True if known is None else known < 0)
        if has_data.any():
            new = renumbered(np.where(np.isin(new, new[has_data]), new, -1))
            means = unit_means(new[has_data], data[has_data], new.max() + 1)
            found.append((new, self.units.new_posterior(rows[new >= 0], new[new >= 0], means)))
        return found

    def _expected(
        self,
        features: Features,
        posterior: Posterior,
        unit: Ints,
        offsets: Floats,
        controls: Floats,
        modifiers: Floats,
    ) -> Floats:
        zeros, n = np.zeros(len(unit)), posterior.n_units
        if self.function is not None:
            own = FunctionRegression(unit, zeros, controls, self.function[0], self.params, n)
            return own.predict(posterior, self.params)
        given = np.column_stack([controls, offsets])
        model = IndexRegression(
            unit, zeros, given, features, n, self.link, modifiers if modifiers.size else None
        )
        return model.predict(posterior, np.append(self.params, 1.0))


def _side_by_side(controls: Floats, modifiers: Floats | None) -> Floats:
    return controls if modifiers is None else np.hstack([controls, modifiers])


def _total(effects: list[pd.Series], rows: pd.DataFrame) -> Floats:
    """Add up the rows' fixed effects; NaN for a level that the fit did not see."""
    found = [np.append(each.to_numpy(), np.nan)[locate_rows(rows, each.index)] for each in effects]
    return np.asarray(sum(found, np.zeros(len(rows))))


def _effects_on_theta(problem: Problem, fit: Fit, effects: list[pd.Series], data: Floats) -> list[pd.Series]:
    """Return how far each level of the absorbed fixed effect moves its units' priors."""
    sample, (locations, size) = problem.sample, fit.units.locations()
    constant = [each for each in effects if ":".join(map(str, each.index.names)) not in sample.factors]
    if sample.groups is None or locations is None or not constant:
        return []
    known = np.isfinite(data).all(axis=1)
    columns = np.nan_to_num(data if size is None else np.column_stack([data, size]))
    projection = Projection(Between(columns, sample.groups), np.where(known, 1.0, 0.0))
    left = locations[:, :1] - columns @ (projection.pull.T @ locations[:, :1])
    by_unit = projection.between.group_means(left, np.where(known, 1.0, 0.0))[sample.groups, 0]
    largest, rows = max(constant, key=len), sample.data[sample.has_outcome]
    values = np.empty(len(largest))
    values[locate_rows(rows, largest.index)] = by_unit[sample.unit[sample.has_outcome]]
    return [pd.Series(values, largest.index)]
