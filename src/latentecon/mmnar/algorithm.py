"""Steps 2 to 8 of Algorithm 1 on plain arrays, by the paper's recipe or the recommended one."""

import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from latentecon.errors import AssumptionWarning, IdentificationWarning, StabilityWarning
from latentecon.inputs.arguments import require_choice, require_share, require_whole
from latentecon.inputs.wording import listed
from latentecon.mmnar.autoregression import var
from latentecon.mmnar.recommended.refinement import prior_on_simplex, ratio_noise, refine
from latentecon.mmnar.steps import spectrum, vertices
from latentecon.mmnar.steps.simplex import project
from latentecon.numerics.arrays import Floats

RECIPES = ("paper", "recommended")
MAX_GROUPS = 20


@dataclass(frozen=True)
class Recipe:
    """Every choice that turns a coefficient matrix into memberships."""

    name: str = "paper"
    vertex_search: str = "sketched"
    n_centers: int | Literal["auto"] | None = None
    trim: float = 0.0

    def __post_init__(self) -> None:
        require_choice("recipe", self.name, RECIPES)
        require_choice("vertex_search", self.vertex_search, vertices.VERTEX_SEARCHES)
        require_share("trim", self.trim, high=0.5)
        if self.n_centers not in (None, "auto"):
            require_whole("n_centers, unless it is 'auto',", self.n_centers, 2)

    @property
    def recommended(self) -> bool:
        return self.name == "recommended"

    @property
    def first_step(self) -> str:
        return "nnls" if self.recommended else "ols"


@dataclass(frozen=True)
class Solution:
    memberships: Floats
    eigenvalues: Floats
    eigenvectors: Floats
    ratios: Floats
    vertices: Floats
    scales: Floats
    """b1 of step 7; NaN where its square root has no positive argument."""
    n_centers: int | None
    posterior: tuple[Floats, Floats] | None = None
    """After the refinement: candidate memberships, and each unit's probabilities of them."""
    exact: bool = False
    """Whether the matrix has rank K, and so no noise."""

    def sample(self, rng: np.random.Generator) -> Floats:
        """Memberships drawn from the posterior; the estimate itself where there is none."""
        if self.posterior is None:
            return self.memberships
        candidates, probabilities = self.posterior
        below = probabilities.cumsum(axis=1)[:, :-1] < rng.random((len(probabilities), 1))
        return candidates[below.sum(axis=1)]


def first_step_matrix(moments: var.Moments, first_step: str, recipe: Recipe) -> tuple[Floats, Floats]:
    """Phi, and the matrix to decompose: the recommended recipe frees it of the series' units."""
    phi = var.coefficients(moments, first_step)
    scales = moments.scales()
    return phi, phi * np.outer(1 / scales, scales) if recipe.recommended else phi


def solve(matrix: Any, n_groups: int, recipe: Recipe, rng: np.random.Generator) -> Solution:
    """Memberships from a square matrix, which the paper's recipe allows to be sparse. Largest group first."""
    network = (matrix + matrix.T) / 2
    values, vectors = spectrum.leading_eigenpairs(network, n_groups)
    # Rank K means no noise: the corners are then rows themselves, and averaging could only blur them.
    exact = n_groups < network.shape[0] and (network * network).sum() <= (1 + 1e-12) * values @ values
    refined = recipe.recommended and not exact
    if refined:
        network = spectrum.normalised_network(matrix)
        values, vectors = spectrum.leading_eigenpairs(network, n_groups)
    ratios = points = spectrum.eigenvector_ratios(vectors, noisy=not exact)

    corners, n_centers = _find_corners(ratios, Recipe(vertex_search="successive") if exact else recipe, rng)
    if refined:
        corners, points, probabilities = refine(
            ratios, ratio_noise(network, values, vectors, ratios), corners
        )
    weights = project(points, corners[None])[0][0]

    scales = vertex_scales(values, corners)
    memberships = _rescaled(weights, scales)
    order = np.argsort(-memberships.sum(axis=0).round(8), kind="stable")
    posterior = (
        (_rescaled(prior_on_simplex(n_groups)[0], scales)[:, order], probabilities) if refined else None
    )
    geometry = values, vectors, ratios, corners[order], scales[order]
    return Solution(memberships[:, order], *geometry, n_centers, posterior, exact)


def _rescaled(weights: Floats, scales: Floats) -> Floats:
    """Step 8, from barycentric weights to memberships."""
    if np.isfinite(scales).all():
        weights = weights / scales
    return weights / weights.sum(axis=1, keepdims=True)


def _find_corners(ratios: Floats, recipe: Recipe, rng: np.random.Generator) -> tuple[Floats, int | None]:
    n_groups = ratios.shape[1] + 1
    points = vertices.trimmed(ratios, recipe.trim)
    if len(points) < n_groups:
        points = ratios
    if recipe.vertex_search == "successive":
        return points[vertices.successive_projection(points, n_groups)], None
    if recipe.n_centers == "auto":
        return vertices.search_with_chosen_size(points, n_groups, rng)
    size = min(recipe.n_centers or 2 * n_groups, len(points))
    return vertices.sketched_search(points, n_groups, size, rng), size


def vertex_scales(values: Floats, corners: Floats) -> Floats:
    """Step 7's b1: (lambda_1 + v' diag(lambda_2, ..., lambda_K) v)^(-1/2) for each vertex v."""
    argument = values[0] + corners**2 @ values[1:]
    return 1 / np.sqrt(np.where(argument > 0, argument, np.nan))


def check_sizes(n_groups: int, n_units: int, recipe: Recipe) -> None:
    require_whole(f"n_groups, with {n_units} units,", n_groups, 2, min(n_units, MAX_GROUPS))
    if recipe.n_centers not in (None, "auto"):
        require_whole("n_centers", recipe.n_centers, n_groups, n_units)


def warn_of_weaknesses(solution: Solution, labels: Any) -> None:
    """Say where the spectrum is not what the model implies."""
    found: list[tuple[str, type[Warning]]] = []
    values, unsigned = solution.eigenvalues, solution.eigenvectors[:, 0] <= 0
    if unsigned.any():
        message = (
            f"The leading eigenvector is zero or negative for {unsigned.sum()} of {len(unsigned)} units "
            f"({listed(labels[unsigned])}). Ratios divide by it, so a few units can decide the groups. "
            "Negative coefficients and a disconnected network both cause this; the recommended recipe "
            "avoids both."
        )
        found.append((message, StabilityWarning))
    if (n_positive := int((values > 1e-10 * abs(values[0])).sum())) < len(values):
        message = (
            f"Only {n_positive} of the {len(values)} leading eigenvalues are positive. Use fewer groups."
        )
        found.append((message, IdentificationWarning))
    if np.isnan(solution.scales).any():
        message = (
            "Step 7's square root has no positive argument at some vertex, so the memberships are the "
            "barycentric weights without rescaling. Use fewer groups."
        )
        found.append((message, AssumptionWarning))
    for message, category in found:
        warnings.warn(message, category, stacklevel=3)
