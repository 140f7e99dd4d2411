"""What a recipe is given, and what it returns."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from latentecon.inputs.arguments import Seed, require_choice, require_share, require_whole
from latentecon.mmnar.autoregression import var
from latentecon.mmnar.autoregression.decomposition import HORIZON
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.steps.vertices import VertexSearch
from latentecon.numerics.arrays import Floats

MAX_GROUPS = 20
NETWORKS = ("auto", "lags", "shocks")


@dataclass(frozen=True)
class Problem:
    """The periods to fit: those of a whole panel, of a half of it, or of a bootstrap draw."""

    sample: Sample
    units: Any = None
    """The series' labels, as a pandas Index. Only `check` needs them."""


class ObservedNetwork(NamedTuple):
    """A network that needs no VAR, as a recipe reads it. Both matrices may be sparse."""

    matrix: Any
    links: Any
    """The symmetric links between different nodes, on which the groups are counted."""


@dataclass(frozen=True)
class Settings:
    """Every choice that turns a sample into memberships. `MMNAR.fit` explains them."""

    n_groups: int
    vertex_search: str = "sketched"
    n_centers: int | Literal["auto"] | None = None
    trim: float = 0.0
    seed: Seed = 0
    first_step: str = "ols"
    network: str = "lags"
    horizon: int = HORIZON
    check: bool = True

    @property
    def search(self) -> VertexSearch:
        return VertexSearch(self.vertex_search, self.n_centers, self.trim)

    @property
    def unrestricted(self) -> str:
        """The first step without Phi >= 0, which keeps positive noise only and so overstates every effect."""
        return var.UNRESTRICTED[self.first_step]

    def on_shocks(self) -> "Settings":
        return replace(self, network="shocks", first_step=self.unrestricted)

    def checked(self, n_units: int) -> "Settings":
        """These settings, unless they do not suit so many units."""
        require_choice("vertex_search", self.vertex_search, ("sketched", "successive"))
        require_share("trim", self.trim, high=0.5)
        require_whole(f"n_groups, with {n_units} units,", self.n_groups, 2, min(n_units, MAX_GROUPS))
        if self.n_centers not in (None, "auto"):
            require_whole("n_centers, unless it is 'auto',", self.n_centers, 2)
            require_whole("n_centers", self.n_centers, self.n_groups, n_units)
        return self


class Defaults(NamedTuple):
    """What a recipe takes for the arguments of `MMNAR.fit` that are left out."""

    network: str
    first_step: str
    ridge_weight: float
    rescale: bool
    other_recipe: str | None = None
    """The recipe that a warning should suggest."""


@dataclass(frozen=True)
class Fit:
    """Memberships, and what each step of Algorithm 1 found on the way."""

    settings: Settings
    memberships: Floats
    eigenvalues: Floats
    eigenvectors: Floats
    ratios: Floats
    vertices: Floats
    scales: Floats
    """b1 of step 7; NaN where its square root has no positive argument."""
    n_centers: int | None
    exact: bool = False
    """Whether the matrix has rank K, and so no noise."""
    posterior: tuple[Floats, Floats] | None = None
    """Candidate memberships, and each unit's probabilities of them."""
    spectral: bool = True
    """False if the eigenvectors gave only a starting point, so that their faults do not matter."""

    def largest_first(self) -> "Fit":
        """Groups have no order of their own, so they are numbered by size."""
        order = np.argsort(-self.memberships.sum(axis=0).round(8), kind="stable")
        return replace(
            self,
            memberships=self.memberships[:, order],
            vertices=self.vertices[order],
            scales=self.scales[order],
            posterior=self.posterior and (self.posterior[0][:, order], self.posterior[1]),
        )

    def sample(self, rng: np.random.Generator) -> Floats:
        """Memberships drawn from the posterior; the estimate itself where there is none."""
        if self.posterior is None:
            return self.memberships
        candidates, probabilities = self.posterior
        below = probabilities.cumsum(axis=1)[:, :-1] < rng.random((len(probabilities), 1))
        return candidates[below.sum(axis=1)]
