"""The recipes by name. This is the one place where a recipe's name becomes code."""

from collections.abc import Iterator
from typing import Protocol

from latentecon.errors import LatentEconWarning
from latentecon.post_eb import paper, recommended
from latentecon.post_eb.problem import Fit, Problem, Settings


class Recipe(Protocol):
    """What `PostEB.fit` asks of a recipe's module."""

    def fit(self, problem: Problem, settings: Settings) -> Fit:
        """Choose the estimator, and run it."""

    def check(self, problem: Problem, fit: Fit) -> Iterator[LatentEconWarning]:
        """Test the assumptions that this recipe makes and the other does not."""


RECIPES: dict[str, Recipe] = {"paper": paper, "recommended": recommended}
