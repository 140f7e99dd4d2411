"""Algorithm 1: the NPMLE as the minimiser of a regularised optimal transport cost (eq. 22).

The printed update p + eta * lambda climbs the cost and can leave the simplex. The step here is
p * exp(-eta * lambda), rescaled to sum to one, with momentum.
"""

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.mixture.kernel import Kernel

# Next to an outlier the cost is all but vertical and Sinkhorn's iteration crawls. Cutting it short
# caps the multipliers there, so that a rate of one over this number is always stable.
SINKHORN_SWEEPS = 20
# A grid point keeps this much log mass, so that it can come back.
LOG_MASS_FLOOR = -40.0


def transport_multipliers(
    kernel: Kernel, weights: Floats, probabilities: Floats, accuracy: float, sweeps: int = SINKHORN_SWEEPS
) -> Floats:
    """Return the Lagrange multipliers of eq. 23, the cost's gradient in p, by Sinkhorn's iteration."""
    multipliers: Floats = np.zeros(len(probabilities))
    for _ in range(sweeps):
        scalings = probabilities * np.exp(multipliers - multipliers.max())
        updated = -np.log(kernel.column_sums(weights / kernel.density(scalings / scalings.sum())))
        updated -= probabilities @ updated
        error = probabilities @ np.abs(updated - multipliers)
        multipliers = updated
        if error < accuracy:
            break
    return multipliers


def solve_transport(
    kernel: Kernel, weights: Floats, start: Floats | None, tolerance: float, max_iterations: int
) -> tuple[Floats, int]:
    """Return the probabilities at which the gap fell below `tolerance`, and the steps taken."""
    k = len(kernel.columns)
    log_mass: Floats = np.zeros(k) if start is None else np.log(start + 1e-3 / k)
    velocity: Floats = np.zeros(k)
    rate, streak, last_loglik = 0.5, 0, -np.inf
    for iteration in range(max_iterations):
        probabilities = np.exp(log_mass) / np.exp(log_mass).sum()
        density = kernel.density(probabilities)
        gap, loglik = kernel.column_sums(weights / density).max() - 1, float(weights @ np.log(density))
        if gap <= tolerance:
            return probabilities, iteration
        if loglik < last_loglik:
            rate, streak = max(rate / 2, 1 / SINKHORN_SWEEPS), 0
        multipliers = transport_multipliers(kernel, weights, probabilities, min(gap, 1.0) * 1e-3)
        velocity = streak / (streak + 3) * velocity - np.clip(rate * multipliers, -1, 1)
        log_mass = log_mass + velocity
        log_mass = np.maximum(log_mass - log_mass.max(), LOG_MASS_FLOOR)
        streak, last_loglik = streak + 1, loglik
    return probabilities, max_iterations
