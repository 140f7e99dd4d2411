"""What a formula says: its terms, and the columns that they use. formulaic does the parsing.

People bring formulas from R and Stata, where some signs mean something else. What has one meaning is
translated, and what formulaic would silently drop is refused.
"""

import ast
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from formulaic import Formula, SimpleFormula
from formulaic.errors import FormulaicError
from formulaic.parser import DefaultFormulaParser
from formulaic.parser.types import ASTNode, Factor, Term

from latentecon.errors import InputError

INTERCEPT = Term([Factor("1", eval_method="literal")])
NOT_COLUMNS = {"np", "contr", "int", "float", "str", "Treatment", "Sum", "Helmert", "Diff", "Poly"}
SERIES_ATTRIBUTES = {"dt", "str", "cat", "values"}
QUOTED = re.compile(r"""(`[^`]*`|'[^']*'|"[^"]*")""")
QUOTED_NAME = re.compile(r"""`([^`]*)`|\bQ\('([^']*)'\)""")
DOTTED_NAME = re.compile(r"(?<![\w.)\]])[^\W\d]\w*+(?:\.\w++)++(?!\s*\()")
COLOUR = re.compile(r"\x1b\[[\d;]*m")


class ModelFormula(NamedTuple):
    """The parts of `outcome ~ terms | effects`. `terms` holds the intercept, unless it was removed."""

    outcome: Term
    terms: list[Term]
    effects: list[Term]


def parse_formula(text: str, example: str = "'y ~ x + z'") -> ModelFormula:
    """Read `outcome ~ terms`, with fixed effects after an optional bar. `example` is for the error."""
    parsed = _parse(text)
    left, right = (getattr(parsed, side, None) for side in ("lhs", "rhs"))
    right, effects = right if isinstance(right, tuple) and len(right) == 2 else (right, [])
    if not isinstance(left, SimpleFormula) or not isinstance(right, SimpleFormula) or len(left) != 1:
        raise InputError(f"Write the formula with one outcome, as in {example}, not {text!r}.")
    return ModelFormula(left[0], list(right), [term for term in effects if term != INTERCEPT])


def parse_terms(covariates: str | Sequence[str] | None) -> list[Term]:
    """Read the right-hand side of a formula, or a list of column names. The intercept is left out."""
    if not isinstance(covariates, str):
        names = [] if covariates is None else covariates
        return [Term([Factor(name, eval_method="lookup")]) for name in names]
    parsed = _parse(covariates)
    if not isinstance(parsed, SimpleFormula):
        raise InputError(f"Write the covariates without '~' or '|', as in 'x + C(z)', not {covariates!r}.")
    return [term for term in parsed if term != INTERCEPT]


def _parse(text: str) -> Any:
    if not isinstance(text, str):
        raise InputError(f"The formula must be text, such as 'y ~ x', not a {type(text).__name__}.")
    try:
        translated = _translated(text)
        for node in _operations(DefaultFormulaParser(include_intercept=False).get_ast(translated)):
            _refuse_lost_arithmetic(node)
        return Formula(translated)
    except InputError:
        raise
    except (FormulaicError, SyntaxError, ValueError) as error:
        problem = COLOUR.sub("", str(error)).split("\n")[0].rstrip(".")
        raise InputError(
            f"Cannot read the formula {text!r}: {problem}. Put a name that has spaces or signs, or is a word "
            "of Python such as class, in backticks."
        ) from error


def _translated(text: str) -> str:
    """R's power x^2, fixest's `| school^year`, and names with dots, as formulaic writes them."""
    pieces, depth, in_effects = QUOTED.split(text), 0, False
    for index in range(0, len(pieces), 2):
        piece = ""
        for sign in pieces[index]:
            depth += (sign in "({") - (sign in ")}")
            in_effects = in_effects or (sign == "|" and depth == 0)
            piece += sign if sign != "^" else ":" if in_effects else "^"
        if re.search(r"\^(?![\s(-]*[\d.])", piece):
            raise InputError(
                f"In {text!r}, ^ could be a power, an interaction or 'either but not both'. "
                "Write I(a**b), a:b or I(a != b)."
            )
        pieces[index] = DOTTED_NAME.sub(_quoted_if_column, piece.replace("^", "**"))
    return "".join(pieces)


def _quoted_if_column(name: re.Match[str]) -> str:
    first, *rest = name[0].split(".")
    return name[0] if first in NOT_COLUMNS or SERIES_ATTRIBUTES.intersection(rest) else f"`{name[0]}`"


def _operations(node: Any) -> Iterator[ASTNode]:
    waiting = [node]
    while waiting:
        if isinstance(node := waiting.pop(), ASTNode):
            yield node
            waiting += node.args


def _written(node: Any) -> str:
    if not isinstance(node, ASTNode):
        return str(node)
    return f"({f' {node.operator.symbol} '.join(map(_written, node.args))})"


def _named_terms(node: Any) -> list[Term]:
    return [term for term in node.to_terms() if term.degree]


def _refuse_lost_arithmetic(node: ASTNode) -> None:
    """Outside I(), signs combine terms: x**2 and x*x are just x, and the outcome y - x is just y."""
    sign = node.operator.symbol
    if len(node.args) != 2:
        return
    left, right = node.args
    if sign == "~" and isinstance(left, ASTNode) and left.operator.symbol in "-/":
        raise InputError(f"To compute the outcome, write I{_written(left)}.")
    if sign == "**" and len(_named_terms(left)) == 1:
        raise InputError(f"A power needs I() around it: write I({_written(left)}**{_written(right)}).")
    if sign in "*:" and not isinstance(left, ASTNode) and _written(left) == _written(right):
        raise InputError(f"A column times itself needs I() around it: write I({_written(left)}**2).")


def variables(terms: Iterable[Term]) -> list[str]:
    """Return the names of the columns that `terms` use."""
    return sorted({name for name, _ in _uses(terms)})


def ways_of_use(terms: Iterable[Term], name: str) -> set[str]:
    """Return the ways in which `terms` use a column. See `used_as`."""
    return {way for used, way in _uses(terms) if used == name}


def used_only_as(terms: Iterable[Term], *ways: str) -> list[str]:
    """Return the columns that `terms` use in no other ways than these. See `used_as`."""
    terms = list(terms)
    others = {name for name, way in _uses(terms) if way not in ways}
    return [name for name in variables(terms) if name not in others]


def used_as(terms: Iterable[Term], *ways: str) -> list[str]:
    """Return the columns that `terms` use in one of these ways.

    The ways are "itself" for a bare name, "factor" for C(name), "truth" beside & | or ~, "number" in
    arithmetic, "levels" in arithmetic that C() makes categories of, and "any" where text would do as well,
    as in name == 'North'.
    """
    return sorted({name for name, way in _uses(terms) if way in ways})


def _uses(terms: Iterable[Term]) -> Iterator[tuple[str, str]]:
    """Formulaic's own list misses the arguments of `center` and `poly`, and cuts names at a dot."""
    for factor in (factor for term in terms for factor in term.factors):
        if factor.eval_method == Factor.EvalMethod.LOOKUP:
            yield factor.expr, "itself"
        elif factor.eval_method == Factor.EvalMethod.PYTHON:
            yield from _uses_in_code(factor.expr)


def _uses_in_code(code: str) -> Iterator[tuple[str, str]]:
    aliases: dict[str, str] = {}

    def alias(quoted: re.Match[str]) -> str:
        aliases[key := f"_quoted_{len(aliases)}"] = quoted[1] or quoted[2]
        return key

    nodes = list(ast.walk(ast.parse(QUOTED_NAME.sub(alias, code), mode="eval")))
    makes_levels = any(map(_is_call_of_c, nodes))
    for parent in nodes:
        for node in ast.iter_child_nodes(parent):
            is_function = isinstance(parent, ast.Call) and node is parent.func
            if isinstance(node, ast.Name) and not is_function and node.id not in NOT_COLUMNS:
                way = _way_of_use(node, parent)
                yield aliases.get(node.id, node.id), "levels" if makes_levels and way == "number" else way


def _is_call_of_c(node: ast.AST) -> bool:
    return isinstance(node, ast.Call) and getattr(node.func, "id", None) == "C"


def _way_of_use(name: ast.Name, parent: Any) -> str:
    if _is_call_of_c(parent) and parent.args[0] is name:
        return "factor"
    if isinstance(parent, ast.BinOp | ast.UnaryOp):
        if isinstance(parent.op, ast.BitAnd | ast.BitOr | ast.Invert):
            return "truth"
        if not isinstance(parent.op, ast.Add):  # which also joins text
            return "number"
    has_text = any(isinstance(getattr(node, "value", None), str) for node in ast.walk(parent))
    is_match = isinstance(parent, ast.Compare) and isinstance(parent.ops[0], ast.Eq | ast.NotEq)
    matches_column = is_match and all(
        isinstance(side, ast.Name) for side in (parent.left, *parent.comparators)
    )
    return "any" if has_text or matches_column or isinstance(parent, ast.Attribute) else "number"
