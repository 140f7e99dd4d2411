"""Formulas whose terms may hold the latent variable, split into functions of theta and data."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from formulaic.errors import FormulaicError
from formulaic.parser.types import Factor, Term
from formulaic.transforms import TRANSFORMS

from latentecon.errors import InputError
from latentecon.inputs.design import design_matrix, materialise
from latentecon.inputs.formulas import INTERCEPT, parse_formula, variables
from latentecon.numerics.arrays import Bools, Floats

NO_OUTCOME = (
    "For the units' effects with no outcome, or for theta on covariates, use latentecon.shrink with the same "
    "columns, as in shrink(data, 'x', standard_error='se', covariates='z'); or 'latentecon shrink'."
)


@dataclass(frozen=True, eq=False)
class LatentColumns:
    """The regressors that hold theta: column k is `features(theta)[:, k] * modifiers[:, k]`.

    `expression` gives the same features as formulaic's `specs`, in a hundredth of the time. A spline
    ends at `limits`, and is held constant beyond them.
    """

    latent: list[str]
    specs: list[Any]
    picks: list[int]
    modifiers: Floats | None
    names: list[str]
    expression: str | None = None
    limits: tuple[Floats, Floats] | None = None

    @property
    def has_constants(self) -> bool:
        """Whether a transform, such as `scale`, took constants from the typical thetas."""
        return any(any(spec.transform_state.values()) for spec in self.specs)

    def features(self, theta: Floats) -> Floats:
        """Evaluate the functions of theta at P x d points."""
        if self.expression is not None:
            scope = TRANSFORMS | dict(zip(self.latent, theta.T, strict=True))
            return np.array(eval(self.expression, scope), dtype=np.float64).T
        values = pd.DataFrame(theta.clip(*self.limits) if self.limits else theta, columns=self.latent)
        try:
            with warnings.catch_warnings(action="error"):
                parts = [np.asarray(spec.get_model_matrix(values, context={})) for spec in self.specs]
        except (FormulaicError, ValueError, Warning) as error:
            raise InputError(f"Cannot evaluate the functions of theta on its posterior: {error}") from error
        return np.hstack(parts, dtype=np.float64)[:, self.picks]


class LatentFormula:
    """A formula `outcome ~ terms | fixed effects` in which the names in `latent` are not columns."""

    def __init__(self, text: str, latent: list[str]) -> None:
        example = f"'y ~ {latent[0]} + z' or 'y ~ {latent[0]} + z | school'"
        self.outcome, right, effects = parse_formula(text, example)
        self.text, self.latent = text, latent
        # `text` is for the summary, and may be replaced.
        self.source = text
        self.absorbed = [self._effect(term) for term in effects]
        if set(variables([self.outcome])) & set(latent):
            raise InputError(f"The latent variable cannot be the outcome in {text!r}. {NO_OUTCOME}")
        self.controls: list[Term] = [INTERCEPT] if self.absorbed and INTERCEPT not in right else []
        self._latent_terms: list[tuple[Term, Term]] = []
        for term in right:
            of_theta = [factor for factor in term.factors if self._holds_theta(factor)]
            if of_theta:
                self._latent_terms.append(
                    (Term(of_theta), Term(f for f in term.factors if f not in of_theta))
                )
            else:
                self.controls.append(term)
        if not self._latent_terms:
            raise InputError(
                f"The formula {text!r} does not use the latent variable, which is called "
                f"{' and '.join(latent)}. Write, say, '{self.outcome} ~ {' + '.join(latent)}'."
            )
        self.interacted = [data for _, data in self._latent_terms if data.factors]

    def rewrite_data_terms(self, rewrite: Callable[[Term], Term]) -> None:
        """Replace each control, and each term that theta is interacted with."""
        self.controls = [rewrite(term) for term in self.controls]
        self._latent_terms = [(function, rewrite(data)) for function, data in self._latent_terms]
        self.interacted = [data for _, data in self._latent_terms if data.factors]

    def _effect(self, term: Term) -> list[str]:
        names = variables([term])
        plain = {form.format(name) for name in names for form in ("{}", "C({})", "C(`{}`)")}
        if not {factor.expr for factor in term.factors} <= plain or set(names) & set(self.latent):
            raise InputError(
                f"After '|' name the columns of the fixed effects, as in '| school + year' or "
                f"'| school:year'; not {term}."
            )
        return names

    def _holds_theta(self, factor: Factor) -> bool:
        used = set(variables([Term([factor])]))
        if used & set(self.latent) and used - set(self.latent):
            raise InputError(
                f"{factor} mixes the latent variable with data. Write a product of the two, as in "
                f"'{self.latent[0]}:z' or 'I({self.latent[0]}**2):z'."
            )
        return bool(used & set(self.latent))

    def latent_columns(self, typical: Floats, frame: pd.DataFrame, fitted: Bools) -> LatentColumns:
        """Build the regressors. A transform such as `center` takes its constants from `typical` thetas."""
        functions = list(dict.fromkeys(function for function, _ in self._latent_terms))
        sample = pd.DataFrame(typical, columns=self.latent)
        # Beside an intercept, one category of a function of theta must serve as the reference.
        lead = [INTERCEPT] if INTERCEPT in self.controls else []
        specs = [materialise([*lead, function], sample).model_spec for function in functions]
        starts = np.cumsum([0] + [len(spec.column_names) for spec in specs])
        picks, modifiers, names = [], [], []
        for function, data in self._latent_terms:
            position = functions.index(function)
            matrix, labels = self._modifier(function, data, frame, fitted)
            if len(specs[position].column_names) == len(lead):
                raise InputError(f"{function} takes one value over all the units' estimates. Leave it out.")
            for offset, name in list(enumerate(specs[position].column_names))[len(lead) :]:
                picks += [starts[position] + offset] * len(labels)
                names += [f"{name}:{label}" if label else name for label in labels]
                modifiers.append(matrix)
        found = LatentColumns(
            self.latent, specs, picks, np.hstack(modifiers) if self.interacted else None, names
        )
        if any("lower_bound" in state for spec in specs for state in spec.transform_state.values()):
            found = replace(found, limits=(typical.min(axis=0), typical.max(axis=0)))
        products = [
            " * ".join(f"({factor.expr})" for factor in function.factors)
            for function, _ in self._latent_terms
        ]
        repeated = [product for product, block in zip(products, modifiers, strict=False) for _ in block.T]
        return _checked(found, typical, f"[{', '.join(repeated)}]")

    def _modifier(
        self, function: Term, data: Term, frame: pd.DataFrame, fitted: Bools
    ) -> tuple[Floats, list[str]]:
        if not data.factors:
            return np.ones((len(frame), 1)), [""]
        # Beside the function's own coefficient, a category must serve as the reference.
        if any(other == function and not rest.factors for other, rest in self._latent_terms):
            matrix, labels = design_matrix([INTERCEPT, data], frame, fitted)
            return matrix[:, 1:], labels[1:]
        return design_matrix([data], frame, fitted)


def _checked(columns: LatentColumns, typical: Floats, expression: str) -> LatentColumns:
    """Take the shortcut `expression` if it agrees with formulaic, and refuse statistics over theta."""
    points = typical[np.argsort(typical[:, 0])[np.linspace(0, len(typical) - 1, 60).astype(int)]]
    direct = replace(columns, expression=expression)
    with np.errstate(all="ignore"):
        whole = columns.features(points)
        # Whatever goes wrong with the shortcut, formulaic's way remains.
        with suppress(Exception):
            found = None if columns.has_constants else direct.features(points)
            if found is not None and found.shape == whole.shape and np.allclose(found, whole, equal_nan=True):
                columns = direct
        agrees = np.isclose(whole[:25], columns.features(points[:25]), equal_nan=True).all(axis=0)
    if not agrees.all():
        raise InputError(
            f"{columns.names[agrees.argmin()]} takes a statistic over theta, which is not observed. Write "
            "the number itself, or use center(theta) or scale(theta)."
        )
    return columns
