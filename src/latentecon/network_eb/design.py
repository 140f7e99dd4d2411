"""The mean of the outcome, S Z mu + X beta, in a basis that keeps iterative solves accurate."""

import numpy as np
from scipy import linalg, sparse

from latentecon.arrays import Floats, Ints
from latentecon.errors import InputError
from latentecon.network_eb.covariance import Exposure
from latentecon.network_eb.labels import examples
from latentecon.network_eb.solvers import Operator, blocks

RANK_TOLERANCE = 1e-9
MAX_DENSE_GROUPS = 8


def by_group(groups: Ints, n_groups: int, values: Floats) -> sparse.csr_array:
    """diag(values) Z: each node's value, in its group's column."""
    starts = np.arange(len(groups) + 1, dtype=np.int32)
    return sparse.csr_array((values, groups.astype(np.int32), starts), (len(groups), n_groups))


def orthonormal_basis(
    columns: Floats, lengths: Floats, names: list[str], others: str
) -> tuple[Floats, Floats]:
    """Q and R, refusing a column that adds nothing next to its original length."""
    if columns.shape[1] >= len(columns):
        raise InputError(f"{columns.shape[1]} covariates are too many for {len(columns)} observations.")
    basis, triangle = np.linalg.qr(columns)
    redundant = np.abs(np.diag(triangle)) <= RANK_TOLERANCE * lengths
    if redundant.any():
        name = examples([names[int(redundant.argmax())]])
        raise InputError(f"The covariate {name} is a linear combination of {others}. Drop it.")
    return basis, triangle


def least_squares_slopes(outcome: Floats, covariates: Floats, names: list[str]) -> tuple[Floats, Floats]:
    """Step 2 of Algorithm 1, with no intercept: the slopes, and the weights X (X'X)^-1 that give them."""
    lengths = np.linalg.norm(covariates, axis=0)
    basis, triangle = orthonormal_basis(covariates, lengths, names, "the other covariates")
    weights = basis @ np.linalg.inv(triangle).T
    return outcome @ weights, weights


class MeanDesign:
    """The columns [S Z, Q], where Q is an orthonormal basis of what S Z leaves of the covariates."""

    def __init__(self, exposure: Exposure, groups: Ints, covariates: Floats, names: list[str]) -> None:
        self.groups = groups
        self.n_groups = int(groups.max()) + 1
        if self.n_groups + len(names) >= exposure.n_rows:
            raise InputError(
                f"{self.n_groups} groups and {len(names)} covariates are too many for "
                f"{exposure.n_rows} observations. Use fewer."
            )
        members = by_group(groups, self.n_groups, np.ones(len(groups)))
        few = self.n_groups <= MAX_DENSE_GROUPS
        self._shares = exposure.forward @ members.toarray() if few else (exposure.matrix @ members).tocsc()
        self._gram = _dense(self._shares.T @ self._shares)
        _require_identified_means(self._gram)
        loadings, remainder = self._remove_groups(covariates)
        others = "the other covariates and the group means (which take the place of an intercept)"
        self._basis, triangle = orthonormal_basis(
            remainder, np.linalg.norm(covariates, axis=0), names, others
        )
        inverse = np.linalg.inv(triangle)
        parts = [self._shares, self._basis]
        self.columns = np.hstack(parts) if few else sparse.hstack(parts, format="csc")
        # Takes coefficients on `columns` to (mu, beta).
        self.to_parameters = linalg.block_diag(np.eye(self.n_groups), inverse)
        self.to_parameters[: self.n_groups, self.n_groups :] = -loadings @ inverse

    def least_squares(self, outcome: Floats) -> tuple[Floats, Floats]:
        """Coefficients on `columns`, and residuals."""
        means, remainder = self._remove_groups(outcome)
        slopes = remainder @ self._basis
        return np.concatenate([means, slopes]), remainder - self._basis @ slopes

    def weighted_least_squares(self, solve: Operator, outcome: Floats) -> tuple[Floats, Floats, Floats]:
        """Given V^-1: the coefficients on `columns`, their covariance, and V^-1 times the residuals.

        A block of columns is solved at a time, so that many groups need no more memory.
        """
        n_rows, n_columns = self.columns.shape
        products = []
        for block in blocks(n_columns + 1, n_rows):
            part = _dense(self.columns[:, block])
            solved = solve(np.column_stack([part, outcome]) if block.stop > n_columns else part)
            products.append(self.columns.T @ solved)
        gram, moments = np.split(np.hstack(products), [n_columns], axis=1)
        covariance = np.linalg.inv((gram + gram.T) / 2)
        coefficients = covariance @ moments[:, 0]
        if len(products) == 1:
            return coefficients, covariance, solved @ np.append(-coefficients, 1)
        return coefficients, covariance, solve((outcome - self.columns @ coefficients)[:, None])[:, 0]

    def _remove_groups(self, values: Floats) -> tuple[Floats, Floats]:
        loadings = np.linalg.solve(self._gram, self._shares.T @ values)
        return loadings, values - self._shares @ loadings


def _dense(matrix: Floats | sparse.sparray) -> Floats:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def _require_identified_means(gram: Floats) -> None:
    lengths = np.sqrt(np.diag(gram))
    if not lengths.all() or np.linalg.eigvalsh(gram / np.outer(lengths, lengths))[0] < RANK_TOLERANCE:
        raise InputError(
            "The group means are not identified: a group reaches no observed outcome, or two groups always "
            "enter together, as when every link joins one to the other. Use fewer groups, or other ones."
        )
