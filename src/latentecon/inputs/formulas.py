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


def used_only_as(terms: Iterable[Term], *ways: str) -> list[str]:
    """Return the columns that `terms` use in no other ways than these. See `used_as`."""
    terms = list(terms)
    others = {name for name, way in _uses(terms) if way not in ways}
    return [name for name in variables(terms) if name not in others]


def used_as(terms: Iterable[Term], *ways: str) -> list[str]:
    """Return the columns that `terms` use in one of these ways.

    "itself" is a bare name; "factor" is C(name); "logic" is inside an expression that compares with text, has
    & | or ~, or makes categories; and "number" is inside any other expression.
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

    code = QUOTED_NAME.sub(alias, code)
    nodes = list(ast.walk(ast.parse(code, mode="eval")))
    calls = [node for node in nodes if isinstance(node, ast.Call)]
    functions = [call.func for call in calls]
    factors = [call.args[0] for call in calls if call.args and getattr(call.func, "id", None) == "C"]
    way = "logic" if factors or re.search(r"""['"&|~]|\.(dt|str|cat)\b""", code) else "number"
    for node in nodes:
        if isinstance(node, ast.Name) and node not in functions and node.id not in NOT_COLUMNS:
            yield aliases.get(node.id, node.id), "factor" if node in factors else way
