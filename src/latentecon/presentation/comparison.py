"""Several fits side by side, in one regression table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.presentation.display import DIGITS, Display, Displayed, cell, checked_digits
from latentecon.presentation.grid import Grid, Numeral

STAR_LEVELS = (0.1, 0.05, 0.01)
SLOPE_ATTRIBUTES = {"params": ["params"], "std_errors": ["std_errors", "bse"], "pvalues": ["pvalues"]}


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Displayed):
    """What `compare` returns. Each table has a column for each fit, and NaN where a fit lacks the row."""

    params: pd.DataFrame
    std_errors: pd.DataFrame
    pvalues: pd.DataFrame
    statistics: pd.DataFrame
    stars: bool
    digits: int

    def __repr__(self) -> str:
        return self.summary()

    def to_latex(
        self, *, caption: str | None = None, label: str | None = None, digits: int | None = None
    ) -> str:
        """The table in booktabs. `caption` is plain text, and `digits` overrides that of `compare`."""
        digits = self.digits if digits is None else checked_digits(digits)
        return self._display(digits).latex(digits, caption, label)

    def _display(self, digits: int | None = None) -> Display:
        digits = digits or self.digits
        slopes = []
        for term, estimates in self.params.iterrows():
            pairs = zip(estimates, self.pvalues.loc[term], strict=True)
            slopes.append([str(term), *(self._starred(cell(value, digits), p) for value, p in pairs)])
            errors = [cell(error, digits) for error in self.std_errors.loc[term]]
            slopes.append(["", *(error and Numeral(f"({error})") for error in errors)])
        foot = [
            [name, *(cell(value, digits) for value in row)] for name, *row in self.statistics.itertuples()
        ]
        levels = ", ".join(f"{'*' * k} p < {level}" for k, level in enumerate(STAR_LEVELS, 1))
        note = "Standard errors in parentheses." + (f" {levels}." if self.stars else "")
        grid = Grid(["", *self.params.columns], [slopes, foot])
        return Display("Regression results", tables={"": grid}, notes=[note])

    def _starred(self, estimate: str, pvalue: float) -> str:
        stars = sum(pvalue < level for level in STAR_LEVELS) if self.stars else 0
        return estimate and Numeral(estimate + "*" * stars)


def compare(
    *fits: Any,
    names: Sequence[str] | None = None,
    terms: Sequence[str] | Mapping[str, str] | None = None,
    stars: bool = True,
    digits: int = DIGITS,
) -> Comparison:
    """Put the slopes of several fits side by side. Print the result, or call its `to_latex()`.

    Terms share a row if they have the same name. Those that came as bare arrays have no name of their own,
    and share a row only if their values are the same.

    Args:
        fits: The fits, a list of them, or a dict from column heading to fit. Those of statsmodels and
            linearmodels work too: a fit needs `params`, `std_errors` (or `bse`), `pvalues` and `nobs`.
        names: The column headings; (1), (2), ... by default.
        terms: The terms to show, in order, or a dict from each of them to its label. All, by default.
        stars: Whether to mark p-values below 0.1, 0.05 and 0.01.
        digits: Significant digits.
    """
    named = _named(fits, names)
    slopes = {name: _slopes(name, fit) for name, fit in named.items()}
    rows = _row_labels(named, slopes)
    both = pd.concat({name: slopes[name].set_axis(rows[name]) for name in named}, axis=1, sort=False)
    params, errors, pvalues = (both.xs(part, axis=1, level=1) for part in SLOPE_ATTRIBUTES)
    labels = _labels(terms, list(params.index))
    params, errors, pvalues = (
        t.reindex(list(labels)).rename(index=labels) for t in (params, errors, pvalues)
    )
    statistics = pd.concat({name: _statistics(fit) for name, fit in named.items()}, axis=1, sort=False)
    if statistics.loc["Outcome"].isna().all():
        statistics = statistics.drop(index="Outcome")
    return Comparison(params, errors, pvalues, statistics, stars, checked_digits(digits))


def _named(fits: Any, names: Sequence[str] | None) -> dict[str, Any]:
    if len(fits) == 1 and isinstance(fits[0], Mapping):
        names, fits = list(fits[0]) if names is None else names, list(fits[0].values())
    elif len(fits) == 1 and isinstance(fits[0], list | tuple):
        fits = fits[0]
    if not fits:
        raise InputError("There is nothing to compare. Give one or more fits, as in compare(first, second).")
    headings = [f"({k + 1})" for k in range(len(fits))] if names is None else list(map(str, names))
    if isinstance(names, str) or not len(headings) == len(set(headings)) == len(fits):
        raise InputError(f"names must be a list of {len(fits)} different headings, not {names!r}.")
    return dict(zip(headings, fits, strict=True))


def _slopes(name: str, fit: Any) -> pd.DataFrame:
    return pd.DataFrame({part: _by_term(name, fit, *names) for part, names in SLOPE_ATTRIBUTES.items()})


def _by_term(name: str, fit: Any, *attributes: str) -> pd.Series:
    for attribute in attributes:
        if (values := getattr(fit, attribute, None)) is not None and getattr(values, "ndim", 0) == 1:
            series = pd.Series(values, dtype=float).rename(index=str)
            if not isinstance(values, pd.Series) and len(terms := _model_terms(fit)) == len(series):
                series = series.set_axis(terms)
            if series.index.has_duplicates:
                raise InputError(f"Fit {name} has two terms of one name. Rename one of them.")
            return series
    raise InputError(
        f"Fit {name}, a {type(fit).__name__}, has no `{attributes[0]}` by term. "
        "compare takes fitted regressions of one equation, with standard errors, "
        "such as NetworkEB(...).fit() and PostEB.from_formula(...).fit()."
    )


def _model_terms(fit: Any) -> list[str]:
    """The names in statsmodels' model, which its results lose with get_robustcov_results."""
    data = getattr(getattr(fit, "model", None), "data", None)
    return list(map(str, getattr(data, "param_names", None) or []))


def _unnamed_terms(fit: Any, terms: pd.Index) -> dict[str, object]:
    """The terms that are known only by their position, each with what tells it from other variables."""
    if not _model_terms(fit):
        return {} if isinstance(fit.params, pd.Series) else {term: (id(fit), term) for term in terms}
    model = fit.model
    if not isinstance(model.data.orig_exog, np.ndarray):
        return {}
    columns = zip(model.exog_names, np.asarray(model.exog, dtype=float).T, strict=False)
    return {
        term: values.tobytes() for term, values in columns if re.fullmatch(r"x\d+", term) and term in terms
    }


def _row_labels(fits: Mapping[str, Any], slopes: Mapping[str, pd.DataFrame]) -> dict[str, list[str]]:
    """Each fit's rows. Where x1 is another variable than an earlier x1, it becomes "x1 in (2)"."""
    unnamed = {name: _unnamed_terms(fit, slopes[name].index) for name, fit in fits.items()}
    taken = {term for name in fits for term in slopes[name].index if term not in unnamed[name]}
    known: dict[object, str] = {}
    rows: dict[str, list[str]] = {name: [] for name in fits}
    for name in fits:
        for term in slopes[name].index:
            label = term
            if (variable := unnamed[name].get(term)) is not None:
                unused = f"{term} in {name}" if term in taken else term
                label = known.setdefault(variable, unused)
                label = unused if label in rows[name] else label  # a fit may hold one variable twice
                taken.add(label)
            rows[name].append(label)
    return rows


def _labels(terms: Sequence[str] | Mapping[str, str] | None, known: list[str]) -> dict[str, str]:
    chosen = known if terms is None else [terms] if isinstance(terms, str) else terms
    labels = dict(chosen) if isinstance(chosen, Mapping) else {term: term for term in chosen}
    if unknown := [term for term in labels if term not in known]:
        raise InputError(f"No fit has the term {unknown[0]!r}. Choose from: {', '.join(known)}.")
    if len(set(labels.values())) < len(labels):
        raise InputError("terms gives two terms the same label. Give each its own.")
    return labels


def _statistics(fit: Any) -> pd.Series:
    nobs = getattr(fit, "nobs", None)
    own = fit._statistics() if hasattr(fit, "_statistics") else {}
    rows = {"Outcome": _outcome(fit), "Observations": None if nobs is None else round(nobs)}
    return pd.Series(rows | own, dtype=object)


def _outcome(fit: Any) -> str | None:
    """Its name in a fit of statsmodels or linearmodels. Our own fits give theirs in `_statistics`."""
    model: Any = getattr(fit, "model", None)
    if _model_terms(fit):
        is_named = not isinstance(model.data.orig_endog, np.ndarray)
        names = model.endog_names if is_named else None
        if isinstance(names, list) and hasattr(model, "family"):
            names = names[0]  # a binomial GLM explains the first of its two columns, such as employed[no]
    else:
        dependent = getattr(model, "dependent", None)
        names = getattr(dependent, "cols", None) or getattr(dependent, "vars", None)
    return ", ".join(map(str, names)) if isinstance(names, list) else None if names is None else str(names)
