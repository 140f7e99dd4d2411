"""The generalised decomposition of a VAR's forecast errors (Pesaran and Shin 1998)."""

from collections import deque

import numpy as np

from latentecon.errors import EstimationError
from latentecon.numerics.arrays import Floats

HORIZON = 10
LONGEST_HORIZON = 1000


def variance_shares(phi: Floats, covariance: Floats, horizon: int) -> Floats:
    """Row i: the shares, scaled to sum to one, of i's forecast error variance due to each series' shocks.

    Share (i, j) is proportional to the sum over h < H of (A_h Sigma)[i, j]^2 / Sigma[j, j], where A_h are the
    moving-average matrices. Leading axes of `phi` and `covariance` stack several VARs.
    """
    first, *later = np.split(phi, phi.shape[-1] // phi.shape[-2], axis=-1)
    deviations = np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))
    responses = deque([covariance / deviations[..., None, :]], maxlen=1 + len(later))  # latest first
    squares = responses[0] ** 2
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(horizon - 1):
            response = first @ responses[0]
            for matrix, earlier in zip(later, list(responses)[1:], strict=False):
                response += matrix @ earlier
            responses.appendleft(response)
            squares += response**2
    if not np.isfinite(squares).all():
        raise EstimationError(f"The VAR explodes within {horizon} periods. Use a shorter horizon.")
    return squares / squares.sum(axis=-1, keepdims=True)
