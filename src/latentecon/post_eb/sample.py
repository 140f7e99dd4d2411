"""From a table with one row per measurement to the arrays of both stages."""

from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import pandas as pd
from formulaic.parser.types import Term

from latentecon.arrays import Bools, Floats, Ints
from latentecon.errors import InputError
from latentecon.post_eb.formula import INTERCEPT, LatentFormula, design_matrix, require_full_rank, variables
from latentecon.post_eb.measurements import BinomialMeasurements, Measurements, NormalMeasurements
from latentecon.post_eb.panel import FixedEffects, unit_means
from latentecon.post_eb.regression import AdditiveRegression, IndexRegression, Regression


@dataclass(frozen=True)
class Columns:
    """The roles of the table's columns in the first stage."""

    unit: str | None
    measurement: list[str]
    standard_error: list[str]
    trials: str | int | None
    covariates: list[Term]

    @property
    def measured(self) -> list[str]:
        """The columns that a row needs in order to count as a measurement."""
        trials = [self.trials] if isinstance(self.trials, str) else []
        return [*self.measurement, *self.standard_error, *trials, *variables(self.covariates)]


class Sample:
    """The usable rows of `data`.

    A row that lacks the outcome still measures its unit, and a row that lacks the measurement
    still has an outcome, provided that some other row measures its unit.
    """

    def __init__(self, data: pd.DataFrame, formula: LatentFormula, columns: Columns) -> None:
        self._formula, self._columns = formula, columns
        controls = variables(formula.controls + formula.interacted)
        unit = [] if columns.unit is None else [columns.unit]
        self._data = _select(data, [*unit, *columns.measured, *variables([formula.outcome]), *controls])
        present = self._data.notna()
        self.missing = {str(name): int(count) for name, count in (~present).sum().items() if count}
        self._is_measured = present[unit + columns.measured].all(axis=1).to_numpy()
        self._unit, self.labels = _number_units(self._data, columns.unit, self._is_measured)
        self._has_controls = (self._unit >= 0) & present[controls].all(axis=1).to_numpy()
        self._has_outcome = self._has_controls & present[variables([formula.outcome])].all(axis=1).to_numpy()
        if not self._has_outcome.any():
            raise InputError(
                f"No unit has both a measurement and an outcome. Of {len(data)} rows, these lack a value: "
                f"{self.missing}."
            )
        self.n_rows, self.n_measurements = len(data), int(self._is_measured.sum())
        self.outcome, self.coding = _outcome(formula.outcome, self._data[self._has_outcome])
        units = self._unit[self._has_outcome]
        some_value = np.empty(len(self.labels))
        some_value[units] = self.outcome
        self.outcome_per_unit = bool((self.outcome == some_value[units]).all())

    def measurements(self, likelihood: str) -> tuple[Measurements, list[str]]:
        """Return the first stage's data, and the names of its covariates."""
        rows, unit, columns = self._data[self._is_measured], self._unit[self._is_measured], self._columns
        values = _numbers(rows, columns.measurement)
        if likelihood == "binomial":
            named = isinstance(columns.trials, str)
            trials = (
                _numbers(rows, [str(columns.trials)]) if named else np.full_like(values, columns.trials or 1)
            )
            _require((trials >= 1) & (trials % 1 == 0), rows, [str(columns.trials)], "a whole number from 1")
            wanted = "a whole number of successes, from 0 to the number of trials (1 unless trials is given)"
            _require(
                (values >= 0) & (values <= trials) & (values % 1 == 0), rows, columns.measurement, wanted
            )
            return BinomialMeasurements(unit, values[:, 0], trials[:, 0]), []
        errors = None
        if columns.standard_error:
            errors = _numbers(rows, columns.standard_error)
            _require(errors > 0, rows, columns.standard_error, "a positive standard error")
        if not columns.covariates:
            return NormalMeasurements(unit, values, None, errors), []
        covariates, names = design_matrix([INTERCEPT, *columns.covariates], rows)
        require_full_rank(covariates, names)
        return NormalMeasurements(unit, values, covariates[:, 1:], errors), names[1:]

    def regression(self, link: str, typical: Floats) -> tuple[Regression, list[str]]:
        """Return the second stage's data, and the names of its coefficients."""
        rows, unit, n = self._data[self._has_outcome], self._unit[self._has_outcome], len(self.labels)
        if link != "identity":
            is_share = (self.outcome >= 0) & (self.outcome <= 1)
            _require(
                is_share[:, None], rows, [str(self._formula.outcome)], f"from 0 to 1 under a {link} link"
            )
        latent = self._formula.latent_columns(typical, rows)
        controls, names = design_matrix(self._formula.controls, rows)
        outcome, modifiers = self.outcome, latent.modifiers
        if self.outcome_per_unit:
            units, first = np.unique(unit, return_index=True)
            controls = unit_means(unit, controls, n)[units]
            modifiers = None if modifiers is None else unit_means(unit, modifiers, n)[units]
            unit, outcome = units, outcome[first]
        require_full_rank(controls, names)
        if link == "identity" and modifiers is None:
            return AdditiveRegression(unit, outcome, controls, latent.features, n), latent.names + names
        regression = IndexRegression(unit, outcome, controls, latent.features, n, link, modifiers)
        return regression, latent.names + names

    def unit_controls(self, regression: Regression) -> Floats:
        """Return each unit's mean of the controls that the second stage compares between units."""
        n = len(self.labels)
        # A unit without an outcome helps to estimate the prior, so its controls are needed too.
        rows = self._has_outcome | (self._has_controls & (regression.counts == 0)[self._unit])
        matrix, _ = design_matrix(self._formula.controls + self._formula.interacted, self._data[rows])
        means = unit_means(self._unit[rows], matrix, n)
        if isinstance(regression, AdditiveRegression) and not self.outcome_per_unit:
            means = means @ FixedEffects.build(self._unit[rows], matrix, n).absorbed
        known = np.bincount(self._unit[rows], minlength=n) > 0
        means[~known] = means[known].mean(axis=0)
        return means


def _select(data: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"data must be a pandas DataFrame, not {type(data).__name__}.")
    for name in names:
        copies = list(data.columns).count(name)
        if copies > 1:
            raise InputError(f"The data have {copies} columns named {name!r}. Rename all but one.")
        if not copies:
            near = get_close_matches(str(name), list(map(str, data.columns)), n=1)
            raise InputError(f"The data have no column {name!r}." + (f" Is it {near[0]!r}?" if near else ""))
    return data[list(dict.fromkeys(names))]


def _number_units(data: pd.DataFrame, unit: str | None, is_measured: Bools) -> tuple[Ints, pd.Index]:
    """Number the measured units in the order of their labels; other rows get -1."""
    if unit is None:
        return np.where(is_measured, np.cumsum(is_measured) - 1, -1), data.index[is_measured]
    labels = pd.Index(pd.factorize(data[unit][is_measured], sort=True)[1], name=unit)
    return labels.get_indexer(data[unit]), labels


def _require(is_valid: Bools, rows: pd.DataFrame, names: list[str], wanted: str) -> None:
    if not is_valid.all():
        row, column = np.argwhere(~is_valid)[0]
        found = f", not '{rows[names[column]].iloc[row]}'" if names[column] in rows else ""
        raise InputError(
            f"Column {names[column]!r}, row {rows.index[row]}: the value must be {wanted}{found}."
        )


def _numbers(rows: pd.DataFrame, names: list[str]) -> Floats:
    values = np.column_stack([pd.to_numeric(rows[name], errors="coerce").to_numpy(float) for name in names])
    _require(np.isfinite(values), rows, names, "a finite number")
    return values


def _outcome(term: Term, rows: pd.DataFrame) -> tuple[Floats, str | None]:
    """Return the outcome and, for two-valued text, which value counts as 1: the later in the alphabet."""
    names, coding = variables([term]), None
    if term.factors[0].eval_method.value != "lookup" or len(term.factors) > 1:
        matrix, _ = design_matrix([term], rows)
        if matrix.shape[1] != 1:
            raise InputError(f"The outcome {term} gives {matrix.shape[1]} columns; it must give one.")
        values = matrix[:, 0]
    elif rows[names[0]].nunique() == 2 and pd.to_numeric(rows[names[0]], errors="coerce").isna().all():
        zero, one = sorted(rows[names[0]].unique(), key=lambda level: str(level).casefold())
        values, coding = (rows[names[0]] == one).to_numpy(float), f"{one} = 1, {zero} = 0"
    else:
        values = _numbers(rows, names)[:, 0]
    if np.ptp(values) == 0:
        raise InputError(f"The outcome {term} has the same value in every usable row.")
    return values, coding
