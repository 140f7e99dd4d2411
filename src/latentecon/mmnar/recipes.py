"""The one place where a recipe's name becomes code."""

from collections.abc import Iterator
from typing import Any, Protocol

from latentecon.inputs.arguments import require_choice
from latentecon.mmnar import paper, recommended
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.problem import Defaults, Fit, ObservedNetwork, Problem, Settings


class Recipe(Protocol):
    """What the modules `paper` and `recommended` both offer."""

    def fit(self, problem: Problem, settings: Settings) -> Fit:
        """Memberships from a panel."""

    def check(self, problem: Problem, fit: Fit) -> Iterator[Warning]:
        """The recipe's own warnings. Whether the groups are real is checked alike for both."""

    def defaults(self, sample: Sample) -> Defaults:
        """The network and the VAR that it takes, unless the user names others."""

    def read_observed(self, matrix: Any) -> ObservedNetwork:
        """What it uses of an observed network."""

    def fit_observed(self, network: ObservedNetwork, settings: Settings) -> Fit:
        """Memberships from that."""


RECIPES: dict[str, Recipe] = {"paper": paper, "recommended": recommended}


def recipe_named(name: str) -> Recipe:
    require_choice("recipe", name, RECIPES)
    return RECIPES[name]
