"""Checks of the arguments of `PostEB`, and of how they go together."""

from typing import Any

import numpy as np

from latentecon.errors import InputError
from latentecon.inputs.arguments import require_choice, require_positive, require_whole
from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.likelihoods.grids import DEFAULT_SIZES
from latentecon.shrinkage.priors.conjugate import CONJUGATES
from latentecon.shrinkage.priors.discrete import DiscretePrior
from latentecon.shrinkage.priors.protocol import Prior
from latentecon.shrinkage.sample.columns import Columns, Likelihood

MAX_GRID_POINTS = 20_000


def checked_size(likelihood: Likelihood, trials: Any, exposure: Any) -> Any:
    """Return the trials or the exposure, whichever the likelihood takes."""
    if not callable(likelihood):
        require_choice("likelihood", likelihood, CONJUGATES)
    for what, value, own in (
        ("A number of trials", trials, "binomial"),
        ("An exposure", exposure, "poisson"),
    ):
        if value is not None and likelihood != own:
            raise InputError(f"{what} goes with the {own} likelihood. Choose that, or leave it out.")
    if trials is not None and not isinstance(trials, str):
        require_whole("trials", trials, 1)
    if not isinstance(exposure, str | None):
        require_positive("exposure, unless it names a column,", exposure)
    return exposure if trials is None else trials


def check_columns(columns: Columns, likelihood: Likelihood) -> None:
    """Refuse columns that the likelihood has no use for."""
    for role in ("cluster", "occasion", "weights"):
        if not isinstance(value := getattr(columns, role), str | None):
            raise InputError(f"{role} must be the name of one column, not a {type(value).__name__}.")
    d = len(columns.measurement)
    if d not in DEFAULT_SIZES:
        raise InputError(f"Name from 1 to {max(DEFAULT_SIZES)} measurement columns, not {d}.")
    if len(columns.standard_error) not in (0, d):
        raise InputError(f"Name one column of standard errors for each of the {d} measurement columns.")
    if columns.occasion is not None and columns.unit is None:
        raise InputError("An occasion divides a unit's rows. Name the column of units too.")
    if callable(likelihood) and (columns.standard_error or columns.covariates or columns.occasion):
        raise InputError(
            "Your own likelihood takes no standard errors, covariates or occasions. List every column that "
            "it needs as a measurement."
        )
    if likelihood in ("binomial", "poisson") and (d > 1 or columns.standard_error or columns.covariates):
        raise InputError(
            f"The {likelihood} likelihood takes one measurement column, and neither standard errors nor "
            "measurement covariates. Use the normal likelihood for those."
        )


def support_points(support: Any, likelihood: Likelihood, prior: str | Prior) -> Floats | None:
    """Return the k x 1 points at which to tabulate the user's likelihood, unless the data are to say."""
    if support is not None and not (callable(likelihood) and isinstance(prior, str)):
        raise InputError("support goes with your own likelihood and an estimated prior. Leave it out.")
    if support is None:
        return (
            np.unique(prior.atoms)[:, None]
            if isinstance(prior, DiscretePrior) and callable(likelihood)
            else None
        )
    try:
        points = np.unique(np.asarray(support, dtype=np.float64))
    except (TypeError, ValueError):
        points = np.empty(0)
    if not 2 <= len(points) <= MAX_GRID_POINTS or not np.isfinite(points).all():
        raise InputError(
            "support must be the lowest and the highest value of theta, or a grid of its values."
        )
    return (points if len(points) > 2 else np.linspace(points[0], points[1], DEFAULT_SIZES[1]))[:, None]
