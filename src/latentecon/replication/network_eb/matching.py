"""Match estimated group labels to known ones."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from latentecon.numerics.arrays import Ints


def relabel(found: ArrayLike, truth: ArrayLike) -> Ints:
    """`found` under the permutation of its labels that agrees most with `truth`. Both count from 0."""
    found, truth = np.asarray(found), np.asarray(truth)
    size = max(found.max(), truth.max()) + 1
    overlap = np.bincount(found * size + truth, minlength=size**2).reshape(size, size)
    return linear_sum_assignment(overlap, maximize=True)[1][found]


def share_correct(found: ArrayLike, truth: ArrayLike) -> float:
    return float(np.mean(relabel(found, truth) == np.asarray(truth)))
