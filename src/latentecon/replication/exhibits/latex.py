"""A table as a LaTeX float. It needs the packages booktabs and graphicx."""

import unicodedata
from collections.abc import Sequence

from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, plain_text, span

_GREEK = (
    "α alpha β beta γ gamma δ delta ε varepsilon η eta θ theta λ lambda μ mu π pi ρ rho σ sigma τ tau "
    "φ phi χ chi Δ Delta Θ Theta Λ Lambda Π Pi Σ Sigma Φ Phi ≤ leq ≥ geq ≈ approx ≠ neq × times ± pm "
    "→ rightarrow ∞ infty · cdot √ surd ∈ in ℓ ell"
)
_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"${character}$" for character in "<>|"},
    **{character: f"{{{character}}}" for character in "[]*"},  # each means something after \\
    **{symbol: f"$\\{name}$" for symbol, name in zip(_GREEK.split()[::2], _GREEK.split()[1::2], strict=True)},
    **{symbol: f"$_{digit}$" for digit, symbol in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{symbol: f"$^{digit}$" for digit, symbol in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': "''",
    "−": "$-$",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "ß": r"\ss{}",
    "ø": r"\o{}",
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u0327": "c"}


def escape(text: str) -> str:
    """ASCII LaTeX that prints `text`. A character that plain LaTeX lacks appears as its code point."""
    return "".join(map(_escape_character, " ".join(unicodedata.normalize("NFC", text).split())))


def _escape_character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character.isascii() and character.isprintable():
        return character
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"(U+{ord(character):04X})"


def to_latex(table: Table) -> str:
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}",
        r"\begin{table}[htbp]",
        r"\centering\small",
        rf"\caption{{{escape(table.full_title)}}}",
    ]
    for panel in table.panels:
        lines += _panel(panel)
    if notes := f"{table.full_notes} {table.finding}".strip():
        lines.append(rf"\begin{{minipage}}{{\linewidth}}\footnotesize {escape(notes)}\end{{minipage}}")
    return "\n".join([*lines, r"\end{table}", ""])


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
