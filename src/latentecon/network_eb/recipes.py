"""The one place where a recipe's name becomes code, for a first fit and for every refit."""

from collections.abc import Iterator
from typing import Protocol

from latentecon.network_eb import paper, recommended
from latentecon.network_eb.problem import Caveat, Fit, Problem, Settings, Wording


class Recipe(Protocol):
    """What `paper.py` and `recommended/` each offer."""

    WORDING: Wording

    def fit(self, problem: Problem, settings: Settings) -> Fit: ...
    def check(self, problem: Problem, fit: Fit) -> Iterator[Caveat]: ...


RECIPES: dict[str, Recipe] = {"paper": paper, "recommended": recommended}
