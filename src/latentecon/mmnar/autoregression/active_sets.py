"""Non-negative least squares for many series that share strong factors, where gradient steps are slow.

Each column b of the answer minimises b'Gb / 2 - c'b over b >= 0. Few of its entries are positive, so once it
is known which, a small linear system gives them exactly.
"""

import numpy as np
from scipy import linalg

from latentecon.numerics.arrays import Bools, Floats

# These set the time taken, and not the answer.
GUESSING_STEPS = 15
OVER_RELAXATION = 1.7
MOST_EXCHANGES = 20
ROUNDING = 1e-13


def solve_by_active_sets(gram: Floats, cross: Floats, start: Floats, typical_eigenvalue: float) -> Floats:
    """By block principal pivoting (Kim and Park 2011). That can cycle, so the caller checks the answer.

    Each round solves for the entries taken as positive, drops those that come out negative, and adds those
    whose rise would improve the fit.
    """
    positive = np.ascontiguousarray(_guess_positive(gram, cross, start, typical_eigenvalue).T)
    targets = np.ascontiguousarray(cross.T)
    solution, unfinished = np.zeros_like(targets), np.arange(len(targets))
    for _ in range(MOST_EXCHANGES):
        solution[unfinished] = 0
        for unit in unfinished:
            if len(kept := np.flatnonzero(positive[unit])):
                solution[unit, kept] = linalg.lapack.dposv(gram[np.ix_(kept, kept)], targets[unit, kept])[1]
        found = solution[unfinished]
        wrong = np.where(positive[unfinished], found < 0, targets[unfinished] - found @ gram > ROUNDING)
        positive[unfinished] ^= wrong
        unfinished = unfinished[wrong.any(axis=1)]
        if not len(unfinished):
            break
    return solution.T


def _guess_positive(gram: Floats, cross: Floats, start: Floats, penalty: float) -> Bools:
    """A few steps of Douglas and Rachford's splitting, which large eigenvalues hardly slow down."""
    inverse = linalg.inv(gram + penalty * np.eye(len(gram)), check_finite=False)
    pull, smoother, point = (part.astype(np.float32) for part in (inverse @ cross, penalty * inverse, start))
    for _ in range(GUESSING_STEPS):
        point += OVER_RELAXATION * (pull + smoother @ np.abs(point) - np.maximum(point, 0))
    return point > 0
