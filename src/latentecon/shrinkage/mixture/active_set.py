"""The default NPMLE solver: constrained Newton steps on a small, changing set of grid points.

It maximises sum_i w_i log (L p)_i - sum_j p_j over p >= 0, whose optimum sums to one. The method is that of
Wang (2007), "On fast computation of the non-parametric maximum likelihood estimate of a mixing distribution".
"""

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import nnls

from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.mixture.kernel import Kernel

# Fitted priors have about this many atoms. These two set the speed, and not the answer.
STARTING_ATOMS = 16
MIN_NEW_ATOMS = 20
# At the optimum no row's density is below its weight. One far below would make Newton's step tiny.
STARVED_SHARE = 0.2
# Armijo's rule: a step must gain this share of what its slope promises, but for rounding.
SUFFICIENT_GAIN = 0.3
ROUNDING = 1e-15


def solve_newton(
    kernel: Kernel,
    weights: Floats,
    start: Floats | None,
    tolerance: float,
    max_iterations: int,
) -> tuple[Floats, int]:
    """Return the optimal probabilities and the number of Newton steps taken."""
    probabilities = _cold_start(kernel, weights) if start is None else start / start.sum()
    density = kernel.density(probabilities)
    for iteration in range(max_iterations):
        probabilities, density = _feed_starved_rows(kernel, weights, probabilities, density)
        gradient = kernel.column_sums(weights / density)
        if gradient.max() - 1 <= tolerance:
            return probabilities, iteration
        working = _working_set(probabilities, gradient)
        probabilities[working], density = _newton_step(
            kernel.restrict(working), weights, probabilities[working], density, gradient[working]
        )
    return probabilities, max_iterations


def _cold_start(kernel: Kernel, weights: Floats) -> Floats:
    """Pool the histogram of the rows' modes into a few atoms."""
    k = len(kernel.columns)
    histogram = np.bincount(kernel.modes, weights, minlength=k)
    stride = -(-k // STARTING_ATOMS)
    stretches = np.append(histogram, np.zeros(-k % stride)).reshape(-1, stride)
    start = np.zeros(k)
    start[stretches.argmax(axis=1) + stride * np.arange(len(stretches))] = stretches.sum(axis=1)
    return start


def _feed_starved_rows(
    kernel: Kernel, weights: Floats, probabilities: Floats, density: Floats
) -> tuple[Floats, Floats]:
    """Give each row with far too little density its own weight, at its mode.

    At the optimum no row's scaled density is below its weight. A Newton step can at most double
    a density, so an outlier that lost its atom would otherwise take hundreds of steps to recover.
    This move always raises the objective.
    """
    starved = density < STARVED_SHARE * weights
    if not np.count_nonzero(starved):
        return probabilities, density
    fed = probabilities + np.bincount(kernel.modes[starved], weights[starved], len(probabilities))
    fed /= fed.sum()
    return fed, kernel.density(fed)


def _working_set(probabilities: Floats, gradient: Floats) -> Ints:
    """Return the current atoms, and the highest local maxima of the gradient with neighbours."""
    chosen, rises = probabilities > 0, gradient > 1
    is_peak, climbs = rises.copy(), gradient[1:] >= gradient[:-1]
    is_peak[1:] &= climbs
    is_peak[:-1] &= ~climbs
    peaks = is_peak.nonzero()[0]
    if len(peaks) > MIN_NEW_ATOMS:
        peaks = peaks[np.argsort(gradient[peaks])[-max(MIN_NEW_ATOMS, int(np.count_nonzero(chosen))) :]]
    working = chosen.copy()
    working[1:] |= chosen[:-1] & rises[1:]
    working[:-1] |= chosen[1:] & rises[:-1]
    working[peaks] = True
    return working.nonzero()[0]


def _newton_step(
    kernel: Kernel,
    weights: Floats,
    current: Floats,
    density: Floats,
    gradient: Floats,
) -> tuple[Floats, Floats]:
    """Move towards the optimum of the quadratic model, then take one EM step."""
    hessian = kernel.gram(np.sqrt(weights) / density)
    gradient = gradient - 1
    direction = _quadratic_optimum(hessian, gradient, current) - current
    relative_change = kernel.density(direction) / density
    slope = gradient @ direction
    step, added_mass = 1.0, direction.sum()
    while step > ROUNDING:
        changes = np.maximum(step * relative_change, ROUNDING - 1)
        if weights @ np.log1p(changes) - step * added_mass >= SUFFICIENT_GAIN * step * slope - ROUNDING:
            break
        step /= 2
    moved = np.maximum(current + step * direction, 0)
    moved *= kernel.column_sums(weights / (density * (1 + changes)))
    moved /= moved.sum()
    return moved, kernel.density(moved)


def _quadratic_optimum(hessian: Floats, slope: Floats, current: Floats) -> Floats:
    """Maximise slope'(q - p) - (q - p)' H (q - p) / 2 over q >= 0."""
    scale = np.sqrt(hessian.diagonal()) + 1e-8
    scaled = hessian / scale / scale[:, None]
    # Neighbouring grid points make H singular. The ridge is centred on p, so it slows the
    # iteration slightly and leaves its limit alone.
    ridge, failed = 1e-13, 1
    while failed:
        scaled.flat[:: len(scale) + 1] += ridge
        factor, failed = lapack.dpotrf(scaled)
        ridge *= 100
    shift, _ = lapack.dtrtrs(factor, slope / scale, trans=1)
    solution, _ = nnls(factor, factor @ (current * scale) + shift, maxiter=50 * len(scale))
    return np.asarray(solution / scale)
