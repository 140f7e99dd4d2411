"""A table in LaTeX: as a float with our notes, or bare. Both need the packages booktabs and graphicx."""

from collections.abc import Sequence

from latentecon.presentation.latex import escape
from latentecon.replication.exhibits.kinds import STAND_IN_NOTICE
from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, plain_text, span

PACKAGES = r"% Needs \usepackage{booktabs,graphicx}"
LONG_TABLE_ROWS = 80  # more would not fit a page even when shrunk, so each panel gets a float of its own


def to_latex(table: Table) -> str:
    lines = [
        PACKAGES,
        r"\begin{table}[htbp]",
        r"\centering\small",
        rf"\caption{{{escape(table.full_title)}}}",
    ]
    is_long = sum(len(panel.rows) for panel in table.panels) > LONG_TABLE_ROWS
    for k, panel in enumerate(table.panels):
        lines += [r"\end{table}", r"\begin{table}[htbp]", r"\centering\small"] * (is_long and k > 0)
        lines += _panel(panel)
    if notes := f"{table.full_notes} {table.finding}".strip():
        lines.append(footnote(notes))
    return "\n".join([*lines, r"\end{table}", ""])


def to_bare_latex(table: Table) -> str:
    """The numbers alone, for a float with the user's own caption. A stand-in still says that it is one."""
    lines = [PACKAGES, *(line for panel in table.panels for line in _panel(panel))]
    if table.data == "stand-in":
        lines.append(footnote(STAND_IN_NOTICE))
    return "\n".join([*lines, ""])


def footnote(text: str) -> str:
    return rf"\begin{{minipage}}{{\linewidth}}\footnotesize {escape(text)}\end{{minipage}}"


def _panel(panel: Panel) -> list[str]:
    heading = [rf"\textit{{{escape(panel.heading)}}}\par\smallskip"] if panel.heading else []
    header = [_row(panel, row, header=True) for row in panel.header]
    return [
        r"\smallskip",
        *heading,
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{('l' * panel.stub).ljust(panel.width, 'r')}}}",
        r"\toprule",
        *header,
        *([r"\midrule"] if header else []),
        *(_row(panel, row, header=False) for row in panel.rows),
        r"\bottomrule",
        r"\end{tabular}}\par\medskip",
    ]


def _row(panel: Panel, row: Sequence[Entry], *, header: bool) -> str:
    cells, rules, column = [], [], 1
    for entry in panel.padded(row):
        text = entry.tex if isinstance(entry, Label) and entry.tex else escape(plain_text(entry))
        if (columns := span(entry)) > 1:
            if header and text:
                rules.append(rf"\cmidrule(lr){{{column}-{column + columns - 1}}}")
            text = rf"\multicolumn{{{columns}}}{{{'c' if header else 'l'}}}{{{text}}}"
        cells.append(text)
        column += columns
    return " ".join([" & ".join(cells), r"\\", *rules])
