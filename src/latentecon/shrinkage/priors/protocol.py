"""What a family of priors must offer. `families.py` lists the families."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from latentecon.numerics.arrays import Floats


class Prior(Protocol):
    """A fitted distribution of theta, which has d coordinates.

    A continuous one also has `density(theta)`, for its plot and the units' intervals. `signals` are what the
    units' data say (`likelihoods/signals.py`): under a normal likelihood, n x d `values` with
    n x d x d `noise`.
    """

    @property
    def name(self) -> str:
        """Its name in a summary."""

    @property
    def converged(self) -> bool:
        """Whether the fit that gave it converged."""

    @property
    def mean(self) -> Floats:
        """The mean, of length d."""

    @property
    def covariance(self) -> Floats:
        """The d x d covariance."""

    def posterior(self, signals: Any, rows: slice, breaks: Floats | None = None) -> tuple[Floats, Floats]:
        """Return nodes (b x q x d) and masses (b x q) that integrate over the posteriors of b units.

        `breaks` (n x J) are where a function of theta jumps or kinks; the rules of `quadrature.py` use them.
        """

    def scores(self, signals: Any) -> tuple[Floats, ...]:
        """Return blocks with a row for each unit: the derivatives of its log-likelihood in the parameters."""


@dataclass(frozen=True)
class Search:
    """How to look for a prior. A family uses what concerns it.

    Attributes:
        start: An earlier fit to the same data with other weights, which fixes the grid or the knots.
        grid_size: The NPMLE's points on each axis.
        solver: The NPMLE's solver.
    """

    start: Any = None
    grid_size: int | None = None
    solver: str = "newton"


@dataclass(frozen=True)
class PriorFamily:
    """A row of the table of families.

    Attributes:
        fit: From the signals, the units' weights and a `Search` to the fitted prior.
        likelihoods: Those that it goes with; None for all, the user's own included.
        takes_vectors: Whether theta may have several coordinates.
        has_scores: Whether the estimate solves smooth equations, its `scores`. If not it is bootstrapped.
        shrink_prior: The `prior` of `shrink` whose model holds this family, and so gives the units'
            intervals, allowing for the prior's error. With None they come from its own posterior.
    """

    fit: Callable[[Any, Floats, Search], Prior]
    likelihoods: tuple[str, ...] | None = None
    takes_vectors: bool = False
    has_scores: bool = True
    shrink_prior: str | None = None
