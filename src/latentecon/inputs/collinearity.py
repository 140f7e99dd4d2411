"""Regressors that depend on one another, and those that only seem to, such as powers of the calendar year."""

import numpy as np

from latentecon.errors import InputError
from latentecon.inputs.wording import listed
from latentecon.numerics.arrays import Floats

# A column is collinear if the others leave less than this share of its length. Rounding leaves about 1e-15,
# and the cube of twenty calendar years about 1e-8.
COLLINEAR = 1e-10
# Stata's single precision leaves 3e-8 of a column that is the sum of two others. Such a column is told from
# a power of years by measuring what is left against its spread, and not against its level.
NEARLY_COLLINEAR = 1e-6
# With no eigenvalue of the scaled X'X below this, a solver keeps nine digits. Below it, `conditioned` treats
# the columns that cost two digits or more: ten standard deviations from zero, or this alike by their cosine.
WELL_CONDITIONED, FAR_FROM_ZERO, ALIKE = 1e-7, 10, 0.995


def require_full_rank(matrix: Floats, names: list[str]) -> None:
    """Refuse columns that depend on one another, and name them.

    The test uses the QR decomposition, since X'X would square the condition of a trend in calendar years.
    """
    if not (size := matrix.shape[1]) or _is_well_conditioned(matrix):
        return
    lengths = np.maximum(np.linalg.norm(matrix, axis=0), 1e-300)
    triangle = np.zeros((size, size))
    triangle[: len(matrix)] = np.linalg.qr(matrix / lengths, mode="r")
    left = np.abs(np.diag(triangle))
    is_redundant = (left <= COLLINEAR) | (left * lengths <= NEARLY_COLLINEAR * _spreads(matrix))
    if is_redundant.any():
        last = int(is_redundant.argmax())
        weights = np.linalg.solve(triangle[:last, :last], triangle[:last, last])
        involved = [
            *(name for name, weight in zip(names, weights, strict=False) if abs(weight) > 1e-4),
            names[last],
        ]
        raise InputError(
            f"These columns are collinear on the rows in use: {listed(involved, most=8)}. Drop one of them. "
            "If they are powers of a large number such as the year, write poly(year, 3) or subtract its mean."
        )


def _spreads(matrix: Floats) -> Floats:
    return np.asarray(matrix.std(axis=0) * np.sqrt(len(matrix)))


def conditioned(matrix: Floats) -> tuple[Floats, Floats]:
    """Return regressors X T that give the same fit as X with less rounding, and T.

    Coefficients b on X T are T b on X. Solvers that form X'X lose a quadratic in calendar years, whose
    columns differ only in the sixth digit. So a column far from zero is centred, if the first is an
    intercept, and one that nearly repeats earlier ones is replaced by what they leave of it. T is the
    identity unless X needs this.
    """
    size = matrix.shape[1]
    change = np.eye(size)
    if size < 2 or _is_well_conditioned(matrix):
        return matrix, change
    if (matrix[:, 0] == 1).all():
        means, sds = matrix.mean(axis=0), matrix.std(axis=0)
        # A column that is constant but for rounding stays so, for `require_full_rank` to find.
        is_far = (np.abs(means) > FAR_FROM_ZERO * sds) & (sds > COLLINEAR * np.abs(means))
        change[0, is_far] = -means[is_far]
    columns = matrix @ change
    are_alike = np.abs(_cosines(columns)) > ALIKE
    for j in range(size):
        if len(earlier := np.flatnonzero(are_alike[j, :j])):
            lengths = np.linalg.norm(columns[:, earlier], axis=0)
            slopes = np.linalg.lstsq(columns[:, earlier] / lengths, columns[:, j])[0] / lengths
            left = columns[:, j] - columns[:, earlier] @ slopes
            if np.linalg.norm(left) > NEARLY_COLLINEAR * np.linalg.norm(columns[:, j]):
                columns[:, j], change[:, j] = left, change[:, j] - change[:, earlier] @ slopes
    return columns, change


def _is_well_conditioned(matrix: Floats) -> bool:
    return bool(np.linalg.eigvalsh(_cosines(matrix))[0] > WELL_CONDITIONED)


def _cosines(matrix: Floats) -> Floats:
    gram = matrix.T @ matrix
    lengths = np.sqrt(np.maximum(gram.diagonal(), 1e-300))
    return np.asarray(gram / lengths / lengths[:, None])
