"""Rules for integrating over a continuous posterior, which respect jumps and kinks in functions of theta."""

from collections.abc import Callable
from functools import cache
from itertools import product

import numpy as np
from scipy.special import ndtri

from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.mixture.kernel import LOG_FLOOR

# By dimension: a few hundred nodes in all at most, exact for polynomials up to degree 7 or more.
HERMITE_NODES = {1: 32, 2: 10, 3: 6, 4: 4}
# For a vector theta whose functions jump, where Gauss's rule is no better than even points.
SOBOL_NODES = 512
PIECES, NODES_PER_PIECE = 6, 8
# How far the rules reach: in standard deviations, and on the scale that sinh stretches.
NORMAL_REACH, STRETCHED_REACH = 6.5, 3.6
# The functions are scanned for breaks at these points. Each break adds a piece to every unit's rule.
SCANNED_POINTS, MAX_BREAKS = 4001, 20


def normal_rule(dimension: int, cuts: Floats | None) -> tuple[Floats, Floats]:
    """Return nodes (b x q x d) and masses (b x q) for a standard normal; `cuts` (b x J) are the breaks."""
    if cuts is None or dimension > 1:
        nodes, masses = _hermite(dimension) if cuts is None else _sobol(dimension)
        return nodes[None], masses[None]
    nodes, widths = _piecewise(cuts, NORMAL_REACH)
    masses = widths * np.exp(-(nodes**2) / 2)
    return nodes[:, :, None], masses / masses.sum(axis=1, keepdims=True)


def stretched_rule(centre: Floats, spread: Floats, breaks: Floats | None) -> tuple[Floats, Floats]:
    """Return nodes that thin out away from each `centre` (b x 1), and the logs of their widths."""
    steps: Floats
    if breaks is None:
        steps, log_widths = np.linspace(-STRETCHED_REACH, STRETCHED_REACH, 37), np.zeros(1)
    else:
        steps, widths = _piecewise(np.arcsinh((breaks - centre) / spread), STRETCHED_REACH)
        log_widths = np.log(np.maximum(widths, 1e-300))
    return centre + spread * np.sinh(steps), np.log(np.cosh(steps)) + log_widths


def normalise(log_masses: Floats) -> Floats:
    """Turn b x q log masses, in place, into masses that add up to one."""
    # NumPy is slow to reduce short rows.
    log_masses -= np.asfortranarray(log_masses).max(axis=1, keepdims=True)
    masses = np.exp(np.maximum(log_masses, LOG_FLOOR, out=log_masses), out=log_masses)
    masses /= (masses @ np.ones(masses.shape[1]))[:, None]
    return masses


@cache
def _hermite(dimension: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.hermite_e.hermegauss(HERMITE_NODES[dimension])
    # The outermost nodes carry nothing, yet would put theta where its functions may not exist.
    nodes, weights = nodes[weights > 1e-9], weights[weights > 1e-9]
    masses = np.prod(list(product(weights, repeat=dimension)), axis=1)
    return np.array(list(product(nodes, repeat=dimension))), masses / masses.sum()


@cache
def _sobol(dimension: int) -> tuple[Floats, Floats]:
    from scipy.stats import qmc

    points = qmc.Sobol(dimension, scramble=False).random(SOBOL_NODES) + 0.5 / SOBOL_NODES
    return ndtri(points), np.full(SOBOL_NODES, 1 / SOBOL_NODES)


def _piecewise(cuts: Floats, reach: float) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights on even pieces of (-reach, reach), divided again at each cut."""
    even = np.broadcast_to(np.linspace(-reach, reach, PIECES + 1), (len(cuts), PIECES + 1))
    edges = np.sort(np.hstack([even, np.clip(cuts, -reach, reach)]), axis=1)[:, :, None]
    nodes, weights = np.polynomial.legendre.leggauss(NODES_PER_PIECE)
    halves = np.diff(edges, axis=1) / 2
    points = edges[:, :-1] + halves * (1 + nodes)
    return points.reshape(len(cuts), -1), (halves * weights).reshape(len(cuts), -1)


def find_breaks(features: Callable[[Floats], Floats], values: Floats) -> Floats | None:
    """Return where the functions jump or kink within the range of n x d `values`, or None if nowhere.

    Where theta is a vector, only the fact that there are breaks is of use.
    """
    low, high = values.min(axis=0), values.max(axis=0)

    def bends(points: Floats) -> Floats:
        with np.errstate(all="ignore"):
            found = features(points)
            return np.asarray(np.abs(np.diff(found, 2, axis=0)) / (np.abs(found).max(axis=1)[1:-1, None] + 1))

    # Crowd the points where the units are, and vary the path so that it crosses a break in any direction.
    shares = np.linspace(0, 1, SCANNED_POINTS)[:, None] ** np.arange(1, len(low) + 1)
    middle, scale = np.median(values, axis=0), (high - low) / 100 + 1e-300
    first, last = np.arcsinh((low - middle) / scale), np.arcsinh((high - middle) / scale)
    line = np.clip(middle + scale * np.sinh(first + shares * (last - first)), low, high)
    bend = bends(line)
    with np.errstate(invalid="ignore"):
        stands_out = bend[3:-3] > 20 * np.maximum(bend[:-6], bend[6:]) + 1e-11
    spots, columns = np.nonzero(stands_out)
    is_new = np.diff(spots, prepend=-9) > 2
    breaks = []
    for spot, column in list(zip(spots[is_new] + 4, columns[is_new], strict=True))[:MAX_BREAKS]:
        points, at = line, spot
        for _ in range(3):
            points = np.linspace(points[max(at - 2, 0)], points[min(at + 2, len(points) - 1)], 401)
            at = np.nanargmax(bends(points)[:, column]) + 1
        breaks.append(points[at, 0])
    return np.array(breaks) if breaks else None
