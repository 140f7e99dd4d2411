"""The error that `center(theta)` and `scale(theta)` add, since theta's mean and sd are estimates too."""

from typing import TYPE_CHECKING

import numpy as np

from latentecon.errors import InputError
from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.likelihoods.signals import Signals

if TYPE_CHECKING:
    from latentecon.post_eb.inputs.sample import Sample
    from latentecon.post_eb.outcome.from_table import SecondStage

# In theta's standard deviations. The coefficients are nearly linear in the constants over so short a step.
STEP = 1e-3


def constants_influence(
    sample: "Sample", second: "SecondStage", signals: Signals, typical: Floats, params: Floats
) -> Floats | None:
    """Return the n x p derivatives of `params`, through the constants, in each unit's weight.

    None where other constants would change the model, as a spline's knots do, and with interactions.
    """
    if typical.shape[1] > 1 or second.latent.modifiers is not None:
        return None
    mean, sd = typical.mean(), typical.std()
    points, k = np.quantile(typical, np.linspace(0.02, 0.98, 50), axis=0), len(second.latent.names)
    fitted, jacobian = second.latent.features(points) @ params[:k], np.zeros((2, len(params)))
    for row, move in zip(jacobian, (np.full_like(typical, sd), typical - mean), strict=True):
        try:
            moved = sample.formula.latent_columns(
                typical + STEP * move, sample.data[:1], np.ones(1, dtype=bool)
            )
            basis = np.column_stack([moved.features(points), np.ones(len(points))])
        except InputError:
            return None
        solution = np.linalg.lstsq(basis, fitted)[0]
        if not np.abs(basis @ solution - fitted).max() <= 1e-8 * np.abs(fitted).max():
            return None
        row[:k] = (solution[:k] - params[:k]) / STEP
        if "Intercept" in second.terms:
            row[second.terms.index("Intercept")] = solution[k] / STEP
    # The likelihood's scores under a normal prior, in units of the sd.
    standardised, noise = (signals.values[:, 0] - mean) / sd, signals.noise[:, 0, 0] / sd**2
    reliability = 1 / (1 + noise) if signals.is_additive else np.ones(len(noise))
    shares = np.column_stack([reliability, reliability**2])
    terms = shares * np.column_stack([standardised, (standardised**2 - noise - 1) / 2])
    weights = sample.sampling.weights
    return np.asarray((terms - weights @ terms / weights.sum()) / (weights @ shares) @ jacobian)
