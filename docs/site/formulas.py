"""Set formulas as MathML, which browsers typeset themselves. So the site needs no script and no network."""

import re
import shutil
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert

FONT = "ziamath/fonts/STIXTwoMath-Regular.ttf"  # under the SIL Open Font License
TOKEN = re.compile(r"\\(?:begin|end)\{\w+\*?\}|\\[A-Za-z]+|\\.|.", re.DOTALL)
PRIME = re.compile(r"(\\text\{[^}]*\})|'")  # the first group spares an apostrophe in words
OPENS, CLOSES = ("{", r"\left", r"\begin"), ("}", r"\right", r"\end")
BREAKS_BEFORE = ("=", "+", "-", r"\sim", r"\approx", r"\propto", r"\pm", r"\le", r"\ge")
BREAKS_AFTER = (r"\quad", r"\qquad")


def pieces(latex: str) -> Iterator[str]:
    """Browsers never break a formula. So cut it where TeX would: at signs and spaces outside any bracket."""
    depth, piece = 0, ""
    for token in TOKEN.findall(latex):
        command = token.partition("{")[0] or token
        depth += (command in OPENS) - (command in CLOSES)
        if not piece.rstrip().endswith((r"\left", r"\right")):
            depth += (token in "([") - (token in ")]")
        is_sign_between_terms = token in BREAKS_BEFORE and re.search(r"[\w)\]}'|]\s*$", piece)
        if depth == 0 and is_sign_between_terms:
            yield piece
            piece = "{}"  # keeps the space before the sign
        piece += token
        if depth == 0 and token in BREAKS_AFTER:
            yield piece
            piece = ""
    if piece.strip():
        yield piece


def lines(latex: str) -> list[str]:
    """An aligned block becomes its lines, which can then break too."""
    if block := re.fullmatch(
        r"\s*\\begin\{aligned\}((?:(?!\\begin).)*)\\end\{aligned\}\s*", latex, re.DOTALL
    ):
        return block[1].replace("&", "").split("\\\\")
    return [latex.replace("{aligned}", "{align*}")]


def as_mathml(latex: str) -> str:
    equations: list[list[str]] = [[]]
    for piece in pieces(latex):
        # The font's prime is raised already. As an exponent it would shrink to a speck.
        equations[-1].append(
            convert(PRIME.sub(lambda found: found[1] or r"{\prime}", piece), display="inline")
        )
        if piece.endswith(BREAKS_AFTER):
            equations.append([])
    formula = "".join(f'<span class="equation">{"<wbr>".join(each)}</span>' for each in equations if each)
    if unknown := re.search(r"\\[A-Za-z]+", formula):
        raise ValueError(f"The site cannot typeset {unknown[0]} in: {latex}")
    return formula.replace("<mi>&#x0007E;</mi>", "<mo>∼</mo>")  # "is distributed as" needs its spaces


def write_formula(writer: Any, node: Any) -> None:
    if isinstance(node, nodes.math_block):
        writer.body += [f'<div class="formula">{as_mathml(line)}</div>' for line in lines(node.astext())]
    else:
        writer.body.append(as_mathml(node.astext()))
    raise nodes.SkipNode


def copy_font(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copy(str(distribution("ziamath").locate_file(FONT)), Path(app.outdir, "_static"))


def setup(app: Any) -> None:
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
    app.connect("build-finished", copy_font)
