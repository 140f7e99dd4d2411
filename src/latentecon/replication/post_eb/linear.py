"""One replication of Section 2: least squares on posterior means, tested with and without a correction."""

import numpy as np
from scipy.special import ndtri

from latentecon.numerics.arrays import Floats
from latentecon.replication.post_eb.true_priors import Settings, draw_theta

CRITICAL_VALUE = ndtri(0.975)


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Columns are named "what|n". Only each unit's means and variance matter, so only they are drawn."""
    row: dict[str, float] = {}
    m, truth = design["m"], design["beta"][1]
    for n in design["sizes"]:
        theta = draw_theta(design, n, rng)
        x = rng.normal(theta, design["noise_sd"] / np.sqrt(m))
        noise = design["noise_sd"] ** 2 / m * rng.chisquare(m - 1, n) / (m - 1)
        errors = rng.normal(0, design["error_sd"] / np.sqrt(m), n)
        slope, uncorrected, corrected = slope_and_errors(x, noise, truth * theta + errors)
        null_slope, null_error, _ = slope_and_errors(x, noise, errors)
        row |= {
            f"slope|{n}": slope,
            f"uncorrected|{n}": abs(slope - truth) > CRITICAL_VALUE * uncorrected,
            f"corrected|{n}": abs(slope - truth) > CRITICAL_VALUE * corrected,
            f"zero|{n}": abs(null_slope) > CRITICAL_VALUE * null_error,
        }
    return row


def slope_and_errors(x: Floats, noise: Floats, y: Floats) -> tuple[float, float, float]:
    """Eq. 11's slope, and its standard error without and with the correction for generated regressors.

    With x and y the units' centred means, and `noise` each unit's estimate of the variance of x's error, the
    shrinkage is lambda = tau^2 / mean(x^2) with tau^2 = mean(x^2 - noise), and the slope is
    b = mean(x y) / tau^2. Taking lambda as known, a unit's influence on b is x (y - b lambda x) / tau^2.
    Allowing for its estimation (Proposition 1), it is (x y - b (x^2 - noise)) / tau^2.
    """
    x, y = x - x.mean(), y - y.mean()
    signal = np.mean(x**2 - noise)
    slope, shrinkage = np.mean(x * y) / signal, signal / np.mean(x**2)
    influences = x * (y - slope * shrinkage * x), x * y - slope * (x**2 - noise)
    uncorrected, corrected = (np.linalg.norm(each) / (len(x) * signal) for each in influences)
    return float(slope), float(uncorrected), float(corrected)
