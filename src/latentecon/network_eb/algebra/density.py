"""The normal log density of the outcome, from products with its covariance V."""

import warnings

import numpy as np
from scipy import linalg

from latentecon.errors import ConvergenceWarning
from latentecon.network_eb.algebra.covariance import cholesky
from latentecon.network_eb.algebra.solvers import (
    Operator,
    as_matrix,
    blocks,
    column_dots,
    random_signs,
    ratio,
)
from latentecon.numerics.arrays import Floats

MAX_EXACT_ROWS = 5_000
LANCZOS_STEPS = 60
PROBE_CELLS = 4_000_000


def log_density(times: Operator, weighted: Floats, seed: int) -> float:
    """At the residuals r, given `weighted` = V^-1 r."""
    n_rows = len(weighted)
    if n_rows <= MAX_EXACT_ROWS:
        log_determinant = 2 * np.log(cholesky(as_matrix(times, n_rows).T).diagonal()).sum()
    else:
        log_determinant = _estimated_log_determinant(times, n_rows, np.random.default_rng(seed))
    quadratic = weighted @ times(weighted[:, None])[:, 0]
    return float(-(n_rows * np.log(2 * np.pi) + log_determinant + quadratic) / 2)


def _estimated_log_determinant(times: Operator, n_rows: int, rng: np.random.Generator) -> float:
    """Stochastic Lanczos quadrature (Ubaru, Chen and Saad)."""
    n_probes = int(np.clip(PROBE_CELLS // n_rows, 8, 256))
    probes = (random_signs(n_rows, block.stop - block.start, rng) for block in blocks(n_probes, n_rows))
    estimates = n_rows * np.concatenate([_mean_logs(times, signs) for signs in probes])
    warnings.warn(
        f"Above {MAX_EXACT_ROWS:,} observations the log-likelihood is simulated. Its standard error here is "
        f"{estimates.std(ddof=1) / np.sqrt(n_probes) / 2:.2g}, which limits comparisons between fits.",
        ConvergenceWarning,
        stacklevel=2,
    )
    return float(estimates.mean())


def _mean_logs(times: Operator, signs: Floats) -> Floats:
    """z' log(V) z / z'z for each column z."""
    current, previous = signs / np.sqrt(len(signs)), np.zeros_like(signs)
    diagonal, beside = np.zeros((2, LANCZOS_STEPS, signs.shape[1]))
    for step in range(LANCZOS_STEPS):
        image = times(current) - beside[step - 1] * previous
        diagonal[step] = column_dots(current, image)
        image -= diagonal[step] * current
        beside[step] = np.sqrt(column_dots(image, image))
        previous, current = current, image * ratio(np.ones(signs.shape[1]), beside[step])
    rules = (linalg.eigh_tridiagonal(*pair) for pair in zip(diagonal.T, beside[:-1].T, strict=True))
    tiny = np.finfo(float).tiny
    return np.array([vectors[0] ** 2 @ np.log(np.maximum(nodes, tiny)) for nodes, vectors in rules])
