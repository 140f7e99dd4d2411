"""A prior that the user knows, or has draws from (eq. 21 and Remark 3)."""

from typing import Any

import numpy as np
from scipy.special import ndtr

from latentecon.errors import InputError
from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.priors.conjugate import Conjugate
from latentecon.shrinkage.priors.discrete import DiscretePrior
from latentecon.shrinkage.priors.protocol import Prior
from latentecon.shrinkage.priors.smooth import SmoothPrior

# A continuous prior becomes this many atoms: far finer than any posterior.
ATOMS = 1000
# Draws of a vector cannot be binned, and every unit's posterior visits each.
MAX_VECTOR_DRAWS = 5000
RANGES = {"binomial": (0.0, 1.0), "poisson": (0.0, np.inf)}


def known_prior(prior: Any, likelihood: str, dimension: int) -> Prior:
    """Take one of the library's priors, a SciPy distribution, or an array of draws."""
    family = prior.base if isinstance(prior, SmoothPrior) else prior
    if isinstance(family, Conjugate):
        if family.likelihood != likelihood or getattr(prior, "support", None) is not None:
            raise InputError(
                f"A {type(prior).__name__} does not go with this likelihood. Give draws from it instead."
            )
        if not min(family.shape_parameters.values(), default=1) > 0 or not np.isfinite(family.mean).all():
            raise InputError(f"The known prior {family} is not a distribution.")
        if family.covariance.shape != (dimension, dimension) or len(family.mean) != dimension:
            raise InputError(f"The known prior must have {dimension} dimensions, as theta has.")
        if not np.linalg.eigvalsh(family.covariance)[0] > 0:
            raise InputError("The known prior's covariance must be positive definite.")
        return prior
    if isinstance(prior, DiscretePrior):
        atoms, masses = prior.atoms.reshape(len(prior.masses), -1), prior.masses
    elif hasattr(prior, "ppf"):
        edges = ndtr(np.linspace(-6, 6, ATOMS + 1))
        atoms, masses = _pooled(_draws(prior.ppf((edges[1:] + edges[:-1]) / 2)), np.diff(edges))
    else:
        atoms = _draws(prior)
        atoms, masses = _binned(atoms) if atoms.shape[1] == 1 else _pooled(atoms, np.ones(len(atoms)))
    if atoms.shape[1] != dimension or (len(atoms) > MAX_VECTOR_DRAWS and dimension > 1):
        raise InputError(
            f"The draws from the prior must have a column for each of theta's {dimension} dimensions; "
            f"and with several, at most {MAX_VECTOR_DRAWS:,} rows."
        )
    if likelihood in RANGES:
        low, high = RANGES[likelihood]
        if atoms.min() < low or atoms.max() > high:
            raise InputError(f"Under a {likelihood} likelihood the prior must lie from {low:g} to {high:g}.")
        atoms = atoms.clip(1e-300, high - 1e-15)
    return DiscretePrior(atoms, masses / masses.sum())


def _draws(prior: Any) -> Floats:
    try:
        draws = np.asarray(prior, dtype=np.float64)
    except (TypeError, ValueError):
        draws = np.empty(0)
    if draws.ndim not in (1, 2) or len(draws) < 2 or not np.isfinite(draws).all() or not np.ptp(draws):
        raise InputError(
            "prior must be a name such as 'npmle', or else the known prior: a NormalPrior, BetaPrior, "
            "GammaPrior or DiscretePrior, a SciPy distribution, or an array of finite, differing draws."
        )
    return draws.reshape(len(draws), -1)


def _pooled(points: Floats, masses: Floats) -> tuple[Floats, Floats]:
    atoms, position = np.unique(points, axis=0, return_inverse=True)
    return atoms, np.bincount(position.ravel(), masses).astype(np.float64)


def _binned(draws: Floats) -> tuple[Floats, Floats]:
    """Average neighbouring draws, fewer at a time towards the tails."""
    ends = np.unique(np.round(len(draws) * ndtr(np.linspace(-6, 6, ATOMS + 1))).astype(np.int64))
    sizes = np.diff(ends).astype(np.float64)
    return _pooled((np.add.reduceat(np.sort(draws[:, 0]), ends[:-1]) / sizes)[:, None], sizes)
