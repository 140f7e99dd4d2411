"""Steps 7 and 8 of Algorithm 1: from barycentric weights to memberships."""

import numpy as np

from latentecon.numerics.arrays import Floats


def vertex_scales(values: Floats, corners: Floats) -> Floats:
    """Step 7's b1: (lambda_1 + v' diag(lambda_2, ..., lambda_K) v)^(-1/2) for each vertex v, or NaN."""
    argument = values[0] + corners**2 @ values[1:]
    return 1 / np.sqrt(np.where(argument > 0, argument, np.nan))


def rescaled(weights: Floats, scales: Floats) -> Floats:
    """Each column over its b1, if all of those exist, and each row scaled to sum to one."""
    if np.isfinite(scales).all():
        weights = weights / scales
    return weights / weights.sum(axis=1, keepdims=True)
