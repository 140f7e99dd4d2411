"""What a recipe is: a way to set up the first stage, to fit, and to doubt the fit.

`paper.py` and `recommended.py` are the two.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np

from latentecon.errors import LatentEconWarning
from latentecon.numerics.arrays import Floats
from latentecon.post_eb.estimators.first_stage import FirstStage
from latentecon.post_eb.estimators.joint import JointEstimator
from latentecon.post_eb.estimators.three_steps import Estimator
from latentecon.post_eb.inference.intervals import Uncertainty
from latentecon.post_eb.inference.standard_errors import bootstrap_errors, known_prior_errors, stacked_errors

if TYPE_CHECKING:
    from latentecon.post_eb.estimators.problem import Problem

METHODS = {"two-step": Estimator, "joint": JointEstimator}


@dataclass(frozen=True)
class Settings:
    """The arguments of `PostEB.fit`, checked."""

    recipe: str
    method: str
    cov_type: str
    n_bootstrap: int
    grid_size: int | None
    solver: str
    seed: int
    progress: bool


@dataclass(frozen=True)
class Fit:
    """What any estimator found.

    Attributes:
        estimator: The three steps, which also serve the estimators of `compare`.
        first: The first stage.
        params: The coefficients of the functions of theta, then those of the controls.
        uncertainty: Theirs.
        cov_type: The kind of standard errors.
        method: The estimator in words, for the summary.
        effects: Those of the groups, where the estimator keeps them.
        identified: Whether the data determine the coefficients.
        converged: Whether the second stage converged.
        rests_on_prior: Whether the coefficients depend on the posteriors.
        trusts_formula: Whether they are right only if the formula is the true model, at every precision.
        doubts: Warnings that only this estimator can give.
        notes: Remarks for the summary.
    """

    estimator: Estimator
    first: FirstStage
    params: Floats
    uncertainty: Uncertainty
    cov_type: str
    method: str
    effects: Floats | None = None
    identified: bool = True
    converged: bool = True
    rests_on_prior: bool = True
    trusts_formula: bool = False
    doubts: tuple[LatentEconWarning, ...] = ()
    notes: tuple[str, ...] = ()


class Recipe(Protocol):
    """What `PostEB.fit` asks of a recipe."""

    def estimator(self, problem: "Problem", settings: Settings) -> Estimator:
        """Set up the three steps."""

    def fit(self, problem: "Problem", settings: Settings) -> Fit:
        """Choose the estimator, and run it."""

    def doubts(self, problem: "Problem", fit: Fit) -> Iterator[LatentEconWarning]:
        """Test the assumptions that this recipe makes and the other does not."""


def fit_three_steps(problem: "Problem", estimator: Estimator, settings: Settings, method: str) -> Fit:
    """Regress on the posterior, with the standard errors that `settings` ask for."""
    estimate, cov_type = estimator.fit(), settings.cov_type
    if cov_type == "auto":
        cov_type = "bootstrap" if estimator.first.prior == "npmle" else "stacked"
    extra, progress, second = problem.extra_influence(estimate.params), settings.progress, estimate.second
    if not second.identified:
        uncertainty = Uncertainty(np.full((len(estimate.params),) * 2, np.nan))
    elif cov_type == "bootstrap":
        rng = np.random.default_rng(settings.seed)
        uncertainty = bootstrap_errors(estimator, estimate, settings.n_bootstrap, rng, progress, extra)
    elif cov_type == "stacked":
        uncertainty = stacked_errors(estimator, estimate, progress, extra)
    else:
        uncertainty = known_prior_errors(estimator, estimate, progress)
    return Fit(
        estimator,
        estimate.first,
        estimate.params,
        uncertainty,
        cov_type,
        method,
        second.effects,
        second.identified,
        second.converged,
        trusts_formula=True,
    )
