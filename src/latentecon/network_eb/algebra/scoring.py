"""What the two recipes' searches for their variances share.

Neither can afford the likelihood's value, which needs a determinant, so a step is judged by slopes alone.
"""

import warnings
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from latentecon.errors import ConvergenceWarning
from latentecon.numerics.arrays import Floats

Point = TypeVar("Point")

# One try shortens a step to no less than this share, since the secant is a poor guide far from the top.
LEAST_SHORTENING = 0.2


def search_line(trial_at: Callable[[float], tuple[Point, float]], slope: float, max_tries: int) -> Point:
    """Take a whole step, unless it has clearly passed the top along its line: then shorten it by the secant.

    `trial_at(length)` gives the point at that share of the step, and the likelihood's slope along the step
    there. `slope` is that at the start.
    """
    length = 1.0
    for _ in range(max_tries):
        trial, new_slope = trial_at(length)
        if new_slope > -slope / 2:
            break
        length *= max(float(slope / (slope - new_slope)), LEAST_SHORTENING)
    return trial


def moment_weights(residuals: Floats, known_noise: Floats | float) -> Floats:
    """Weights for a mean of squared residuals, so that nodes known to be noisy do not swamp the others.

    A square's variance is about twice the square of its mean, which is a typical square plus the known noise.
    """
    if not np.any(known_noise):
        return np.ones(len(residuals))
    typical = np.median(residuals**2) or np.mean(known_noise)
    return np.asarray((typical / (typical + known_noise)) ** 2)


def warn_still_rising(steps: int) -> None:
    warnings.warn(
        f"The likelihood was still rising after {steps} steps. Fix the noise variance, or use fewer groups.",
        ConvergenceWarning,
        stacklevel=5,
    )
