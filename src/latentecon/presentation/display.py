"""A result, described once and shown as text, as LaTeX and in a notebook.

A results class inherits `Displayed`, which has no fields and so suits a frozen dataclass, and defines
`_display`. That gives it `summary()`, `to_latex()` and `_repr_html_()`; it may keep a `summary()` of its own.

    class Results(Displayed):
        def _display(self) -> Display:
            facts = {"Observations": self.nobs, "Noise variance": self.noise_variance}
            tables = {"Slopes": coefficient_table(self), "Groups": self._group_table()}
            return Display("A regression", facts, tables, notes=["A warning, as a sentence."])

Pass plain text and unrounded numbers: they are escaped and rounded here. Pass the short tables that a paper
would print, not a row for each unit. Empty tables are left out.

A result with slopes also needs `params`, `std_errors` and `pvalues` (Series by term) and `nobs`, for
`latentecon.compare`. It may define `_statistics() -> dict[str, object]`: a few short rows for the foot of
that table, such as the recipe and the number of groups. The row "Outcome" comes first.

This module does not import pandas, so that results on plain arrays can use it at no cost.
"""

import html
import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from latentecon.errors import InputError
from latentecon.presentation.grid import (
    Grid,
    Numeral,
    html_rows,
    html_table,
    latex_cell,
    longtable,
    tabular,
    text_table,
)
from latentecon.presentation.latex import escape

if TYPE_CHECKING:
    import pandas as pd

DIGITS = 4
MOST_ROWS_ON_A_PAGE = 42
_HEADINGS = {"std_error": "std. error", "pvalue": "p-value", "p_value": "p-value"}


@dataclass(frozen=True)
class Display:
    """What a result shows: a title, named facts, tables by heading, and notes."""

    title: str
    facts: Mapping[str, object] = field(default_factory=dict)
    tables: "Mapping[str, pd.DataFrame | pd.Series | Grid]" = field(default_factory=dict)
    notes: Sequence[str] = ()

    def text(self, digits: int = DIGITS) -> str:
        width = max(map(len, self.facts), default=0) + 2
        facts = [
            textwrap.fill(value, 100, initial_indent=name.ljust(width), subsequent_indent=" " * width)
            for name, value in self._facts(digits)
        ]
        tables = [f"{heading}\n{text_table(grid)}".lstrip("\n") for heading, grid in self._grids(digits)]
        notes = [textwrap.fill(note, 100) for note in self.notes]
        return "\n\n".join(filter(None, [self.title, "\n".join(facts), *tables, "\n".join(notes)]))

    def html(self, digits: int = DIGITS) -> str:
        parts = [f"<p><strong>{html.escape(self.title)}</strong></p>"] if self.title else []
        if self.facts:
            parts.append(f"<table>{html_rows(self._facts(digits), stub=2)}</table>")
        parts += [html_table(heading, grid) for heading, grid in self._grids(digits)]
        parts += [f'<p style="font-size:90%;max-width:50em">{html.escape(note)}</p>' for note in self.notes]
        # Without these classes, a notebook would typeset what lies between two dollar signs in the labels.
        return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, "</div>"])

    def latex(self, digits: int = DIGITS, caption: str | None = None, label: str | None = None) -> str:
        if label is not None and not re.fullmatch(r"[\w:./+-]+", label, re.ASCII):
            raise InputError(f"label takes letters, digits and : . / + - _, as in 'tab:main'; not {label!r}.")
        title = rf"\caption{{{escape(self.title if caption is None else caption)}}}"
        title += rf"\label{{{label}}}" if label else ""
        grids = self._grids(digits)
        facts = [f"{escape(name)}: {latex_cell(value).rstrip('.')}." for name, value in self._facts(digits)]
        notes = " ".join([*facts, *map(escape, self.notes)])
        foot = [rf"\begin{{minipage}}{{0.9\linewidth}}\footnotesize {notes}\end{{minipage}}"] if notes else []
        if sum(3 + sum(map(len, grid.blocks)) for _, grid in grids) > MOST_ROWS_ON_A_PAGE:
            tables = [longtable(*entry, "" if k else title) for k, entry in enumerate(grids)]
            start = [r"% Needs \usepackage{booktabs,longtable}", r"\begin{center}\small"]
            return "\n".join([*start, *tables, *foot, r"\end{center}", ""])
        start = [r"% Needs \usepackage{booktabs}", r"\begin{table}[htbp]", r"\centering\small", title]
        return "\n".join([*start, *(tabular(*entry) for entry in grids), *foot, r"\end{table}", ""])

    def _facts(self, digits: int) -> list[tuple[str, str]]:
        return [(name, cell(value, digits)) for name, value in self.facts.items()]

    def _grids(self, digits: int) -> list[tuple[str, Grid]]:
        grids = {k: t if isinstance(t, Grid) else _grid(t, digits) for k, t in self.tables.items()}
        return [(heading, grid) for heading, grid in grids.items() if any(grid.blocks)]


class Displayed:
    """Text, LaTeX and HTML for a class that defines `_display`."""

    def _display(self) -> Display:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: print its summary()>"

    def summary(self) -> str:
        """The result as text."""
        return self._display().text()

    def to_latex(self, *, caption: str | None = None, label: str | None = None, digits: int = DIGITS) -> str:
        """The result as a LaTeX table, which needs the package booktabs.

        Args:
            caption: Plain text, which is escaped. By default, the summary's title.
            label: For cross-references, such as "tab:main".
            digits: The number of significant digits.
        """
        return self._display().latex(checked_digits(digits), caption, label)

    def _repr_html_(self) -> str:
        return self._display().html()


def coefficient_table(fit: Any) -> "pd.DataFrame":
    """A fit's estimates, standard errors, p-values and 95% intervals, by term."""
    limits = fit.conf_int().set_axis(["lower 95%", "upper 95%"], axis=1)
    columns = {"estimate": fit.params, "std. error": fit.std_errors, "p-value": fit.pvalues}
    return limits.assign(**columns)[[*columns, *limits]]


def checked_digits(digits: int) -> int:
    if not isinstance(digits, Integral) or not 1 <= digits <= 15:
        raise InputError(f"digits must be a whole number from 1 to 15, not {digits!r}.")
    return digits


def cell(value: object, digits: int = DIGITS) -> str:
    """A number to `digits` significant digits, with all of its whole part. A missing value is blank."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, Real):
        return "" if value is None else {"True": "yes", "False": "no"}.get(str(value), str(value))
    if isinstance(value, Integral):
        return Numeral(f"{int(value):,}")
    number = float(value)
    if math.isnan(number):
        return ""
    if 10 ** (digits - 1) <= abs(float(f"{number:.{digits}g}")) < 1e9:
        return Numeral(f"{number:,.0f}")
    return Numeral(f"{number:#.{digits}g}".replace(".e", "e") if number else "0")


def _grid(table: "pd.DataFrame | pd.Series", digits: int) -> Grid:
    frame = table.to_frame(table.name or "") if table.ndim == 1 else table
    columns = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    header = ["" if name is None else str(name) for name in frame.index.names]
    header += [_HEADINGS.get(name, name) for name in columns]
    stub, is_pvalue = frame.index.nlevels, [name == "p-value" for name in header]
    rows = []
    for labels, *values in frame.itertuples(name=None):
        row = [str(label) for label in (labels if stub > 1 else [labels])]
        for value, small in zip(values, is_pvalue[stub:], strict=True):
            row.append(_pvalue(value) if small else cell(value, digits))
        rows.append(row)
    return Grid(header, [rows], stub)


def _pvalue(value: float) -> str:
    return "" if math.isnan(value) else Numeral("<0.001" if value < 0.001 else f"{value:.3f}")
