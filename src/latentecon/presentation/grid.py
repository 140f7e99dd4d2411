"""A table of strings, typeset as text, HTML or LaTeX."""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass

from latentecon.presentation.latex import escape

MOST_ROWS_SHOWN = 60


class Numeral(str):
    """A formatted number, perhaps in brackets or with stars. It is typeset as a number; other text is not."""


Row = Sequence[str]


@dataclass(frozen=True)
class Grid:
    """A table of strings. The first `stub` columns are labels, and a rule separates the blocks of rows."""

    header: Row
    blocks: Sequence[Sequence[Row]]
    stub: int = 1


def _shortened(rows: Sequence[Row]) -> Sequence[Row]:
    if len(rows) <= MOST_ROWS_SHOWN:
        return rows
    half = MOST_ROWS_SHOWN // 2
    gap = [f"... {len(rows) - 2 * half:,} more rows", *[""] * (len(rows[0]) - 1)]
    return [*rows[:half], gap, *rows[-half:]]


def text_table(grid: Grid) -> str:
    blocks = [[[" ".join(text.split()) for text in row] for row in _shortened(b)] for b in grid.blocks if b]
    blocks.insert(0, [list(grid.header)])
    widths = [max(len(row[k]) for rows in blocks for row in rows) for k in range(len(grid.header))]

    def line(row: Row) -> str:
        cells = [
            text.ljust(widths[k]) if k < grid.stub else text.rjust(widths[k]) for k, text in enumerate(row)
        ]
        return "  ".join(cells).rstrip()

    rule = "-" * (sum(widths) + 2 * len(widths) - 2)
    return f"\n{rule}\n".join("\n".join(map(line, rows)) for rows in blocks)


def html_rows(rows: Sequence[Row], stub: int, tag: str = "td") -> str:
    def entry(k: int, text: str) -> str:
        shown = re.sub("(?<!e)-", "−", text) if isinstance(text, Numeral) else text
        side = "left" if k < stub else "right"
        return f'<{tag} style="text-align:{side};padding:0.15em 0.6em">{html.escape(shown)}</{tag}>'

    return "\n".join(f"<tr>{''.join(entry(k, text) for k, text in enumerate(row))}</tr>" for row in rows)


def html_table(heading: str, grid: Grid) -> str:
    rule = 'style="border-top:1px solid;border-bottom:1px solid"'
    caption = f'<caption style="caption-side:top;text-align:left"><em>{html.escape(heading)}</em></caption>'
    return "\n".join(
        [
            '<table style="border-collapse:collapse;margin:0.8em 0">' + (caption if heading else ""),
            f"<thead {rule}>{html_rows([grid.header], grid.stub, 'th')}</thead>",
            *(f"<tbody {rule}>{html_rows(_shortened(b), grid.stub)}</tbody>" for b in grid.blocks if b),
            "</table>",
        ]
    )


def latex_cell(text: str) -> str:
    if not isinstance(text, Numeral):
        return escape(text)
    number = (
        re.sub(r"e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", text).replace(",", "{,}").replace("inf", r"\infty")
    )
    return f"${number.rstrip('*')}$" + (rf"\rlap{{$^{{{'*' * text.count('*')}}}$}}" if "*" in text else "")


def _latex_parts(grid: Grid) -> tuple[str, str, str]:
    """The column specification, the head and the body. Stars hang into a gap after their column."""

    def lines(rows: Sequence[Row]) -> str:
        return "\n".join(" & ".join(map(latex_cell, row)) + r" \\" for row in rows)

    cells = (text for rows in grid.blocks for row in rows for text in row)
    starred = any(isinstance(text, Numeral) and "*" in text for text in cells)
    columns = "l" * grid.stub + (r"r@{\hspace{2em}}" if starred else "r") * (len(grid.header) - grid.stub)
    body = "\n\\midrule\n".join(lines(rows) for rows in grid.blocks if rows)
    return columns, f"\\toprule\n{lines([grid.header])}\n\\midrule", f"{body}\n\\bottomrule"


def tabular(heading: str, grid: Grid) -> str:
    columns, head, body = _latex_parts(grid)
    title = rf"\textit{{{escape(heading)}}}\par" if heading else ""
    return (
        f"{title}\\smallskip\n\\begin{{tabular}}{{{columns}}}\n{head}\n{body}\n\\end{{tabular}}\\par\\medskip"
    )


def longtable(heading: str, grid: Grid, caption: str) -> str:
    """A table that runs over pages. Each steps the table counter, so one without a caption steps back."""
    columns, head, body = _latex_parts(grid)
    first = [rf"{caption}\\"] if caption else []
    first += (
        [rf"\multicolumn{{{len(grid.header)}}}{{c}}{{\textit{{{escape(heading)}}}}}\\"] if heading else []
    )
    end = r"\end{longtable}" + ("" if caption else r"\addtocounter{table}{-1}")
    return "\n".join(
        [rf"\begin{{longtable}}{{{columns}}}", *first, head, r"\endfirsthead", head, r"\endhead", body, end]
    )
