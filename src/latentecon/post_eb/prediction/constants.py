"""Statistics of the data inside a formula, such as `age.mean()`, which new rows must not change."""

import ast
import re
from collections.abc import Iterable, Iterator
from numbers import Real

import numpy as np
import pandas as pd
from formulaic.parser.types import Factor, Term
from formulaic.transforms import TRANSFORMS

from latentecon.inputs.design import formula_columns

QUOTED = re.compile(r"`([^`]*)`")


def frozen_factors(terms: list[Term], rows: pd.DataFrame) -> dict[str, str]:
    """Return each factor that holds a statistic of the `rows`, with its code once that is a number."""
    found = {}
    for factor in _coded(terms):
        columns = formula_columns([Term([factor])], rows)
        names = {name: f"_column_{j}_" for j, name in enumerate(QUOTED.findall(factor.expr))}
        freezer = _Freezer({names.get(str(name), str(name)): column for name, column in columns.items()})
        tree = ast.parse(QUOTED.sub(lambda quoted: names[quoted[1]], factor.expr), mode="eval")  # noqa: B023
        code = ast.unparse(freezer.visit(tree))
        for name, alias in names.items():
            code = code.replace(alias, f"`{name}`")
        if freezer.has_frozen:
            found[factor.expr] = code
    return found


def with_frozen(term: Term, frozen: dict[str, str]) -> Term:
    """Return the term with those factors replaced."""
    return Term(
        Factor(frozen[factor.expr], eval_method="python") if factor.expr in frozen else factor
        for factor in term.factors
    )


def _coded(terms: Iterable[Term]) -> Iterator[Factor]:
    return (f for term in terms for f in term.factors if f.eval_method == Factor.EvalMethod.PYTHON)


class _Freezer(ast.NodeTransformer):
    """Replaces each largest part of an expression that uses a column, yet comes to a single number."""

    def __init__(self, columns: dict[str, pd.Series]) -> None:
        self._columns, self.has_frozen = columns, False

    def visit(self, node: ast.AST) -> ast.AST:
        names = {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
        if isinstance(node, ast.Call | ast.Attribute | ast.Subscript) and names & set(self._columns):
            try:
                with np.errstate(all="ignore"):
                    value = eval(ast.unparse(node), TRANSFORMS | self._columns)
            except Exception:  # A part that cannot stand alone stays as it is, and is checked on use.
                value = None
            if isinstance(value, Real) and np.isfinite(float(value)):
                self.has_frozen = True
                return ast.parse(repr(np.asarray(value).item()), mode="eval").body
        return self.generic_visit(node)
