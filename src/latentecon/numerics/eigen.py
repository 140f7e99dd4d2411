"""The top of a dense symmetric matrix's spectrum."""

from scipy import linalg

from latentecon.numerics.arrays import Floats


def top_eigenpairs(symmetric: Floats, count: int) -> tuple[Floats, Floats]:
    """The `count` largest eigenvalues, smallest first, and their eigenvectors, in the matrix's precision."""
    size = len(symmetric)
    syevr = linalg.get_lapack_funcs("syevr", (symmetric,))
    values, vectors, found, _, failed = syevr(symmetric.T, range="I", il=size - count + 1, iu=size, lower=1)
    if failed or found != count:  # LAPACK can fail to pick out a few from among equal ones
        values, vectors = linalg.eigh(symmetric, driver="evd")
        return values[-count:], vectors[:, -count:]
    return values[:count], vectors
