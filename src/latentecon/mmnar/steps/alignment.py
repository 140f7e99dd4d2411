"""Group labels are arbitrary: match them before comparing two sets of memberships."""

from itertools import permutations
from typing import Any

import numpy as np

from latentecon.errors import InputError
from latentecon.numerics.arrays import Floats, Ints

MOST_GROUPS_TO_ENUMERATE = 4  # spares short jobs the import of scipy.optimize


def matching_order(memberships: Floats, reference: Floats) -> Ints:
    """The order of the columns of `memberships` that is nearest to `reference` in squared distance."""
    overlap = reference.T @ memberships
    size = len(overlap)
    if size <= MOST_GROUPS_TO_ENUMERATE:
        orders = np.array(list(permutations(range(size))))
        return orders[overlap[range(size), orders].sum(axis=1).argmax()]
    from scipy.optimize import linear_sum_assignment

    return linear_sum_assignment(overlap, maximize=True)[1]


def aligned(memberships: Floats, reference: Floats) -> Floats:
    return memberships[:, matching_order(memberships, reference)]


def membership_loss(memberships: Any, truth: Any) -> float:
    """The mean over units of |estimate - truth|^2 (Section 3.1), under the best matching of group labels.

    Rows are compared by position.
    """
    estimate, target = np.asarray(memberships, dtype=float), np.asarray(truth, dtype=float)
    if estimate.ndim != 2 or estimate.shape != target.shape:
        raise InputError(f"Both memberships must be N x K; got {estimate.shape} and {target.shape}.")
    return float(((aligned(estimate, target) - target) ** 2).sum() / len(target))
