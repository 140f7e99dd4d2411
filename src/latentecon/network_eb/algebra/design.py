"""The mean of the outcome, S Z mu + X beta, in a basis that keeps iterative solves accurate."""

import re

import numpy as np
from scipy import linalg, sparse

from latentecon.errors import InputError
from latentecon.inputs.wording import examples
from latentecon.network_eb.algebra.covariance import Exposure
from latentecon.network_eb.algebra.solvers import Operator, blocks
from latentecon.network_eb.thresholds import MAX_GROUPS
from latentecon.numerics.arrays import Bools, Floats, Ints

RANK_TOLERANCE = 1e-9
SPAN_TOLERANCE = 1e-6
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


def term_of(name: str) -> str:
    """A column's name without its levels: C(state):year for the dummy C(state)[T.Ohio]:year."""
    return re.sub(r"(?<=[^\s(,])\[.*?\](?=:|$)", "", name)


def is_spanned(column: Floats, basis: Floats) -> bool:
    """Whether orthonormal columns leave nothing of an indicator."""
    return bool(np.linalg.norm(column - basis @ (basis.T @ column)) < SPAN_TOLERANCE)


def least_squares_slopes(outcome: Floats, covariates: Floats, names: list[str]) -> tuple[Floats, Floats]:
    """Step 2 of Algorithm 1, with no intercept: the slopes, and the weights X (X'X)^-1 that give them."""
    lengths = np.linalg.norm(covariates, axis=0)
    basis, triangle = orthonormal_basis(covariates, lengths, names, "the other covariates")
    weights = basis @ np.linalg.inv(triangle).T
    return outcome @ weights, weights


class MeanDesign:
    """The columns [S Z, Q], where Q is an orthonormal basis of what S Z leaves of the covariates.

    A row of S sums to one at a node that nobody influences, and to 1 + peer elsewhere, so the group means
    alone are no intercept. An offset for the `uninfluenced` nodes makes them one.
    """

    def __init__(
        self,
        exposure: Exposure,
        groups: Ints,
        covariates: Floats,
        names: list[str],
        uninfluenced: Bools | None = None,
        peer: float = 1.0,
    ) -> None:
        self.groups = groups
        self.n_groups = int(groups.max()) + 1
        _require_room(self.n_groups, len(names), exposure.n_rows)
        require_group_means(peer)
        members = by_group(groups, self.n_groups, np.ones(len(groups)))
        few = self.n_groups <= MAX_DENSE_GROUPS
        self._shares = exposure.forward @ members.toarray() if few else (exposure.matrix @ members).tocsc()
        self._gram = dense(self._shares.T @ self._shares)
        _require_identified_means(self._gram)
        loadings, remainder = self._remove_groups(covariates)
        others = "the other covariates and the group means (which take the place of an intercept)"
        self._basis, triangle = orthonormal_basis(
            remainder, np.linalg.norm(covariates, axis=0), names, others
        )
        inverse = np.linalg.inv(triangle)
        # Takes coefficients on `columns` to (mu, beta, offset).
        self.to_parameters = np.pad(linalg.block_diag(np.eye(self.n_groups), inverse), ((0, 1), (0, 0)))
        self.to_parameters[: self.n_groups, self.n_groups :] = -loadings @ inverse
        if uninfluenced is not None and uninfluenced.any() and not uninfluenced.all():
            self._add_offset(exposure, uninfluenced, peer)
        parts = [self._shares, self._basis]
        self.columns = np.hstack(parts) if few else sparse.hstack(parts, format="csc")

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
            part = dense(self.columns[:, block])
            solved = solve(np.column_stack([part, outcome]) if block.stop > n_columns else part)
            products.append(self.columns.T @ solved)
        gram, moments = np.split(np.hstack(products), [n_columns], axis=1)
        covariance = np.linalg.inv((gram + gram.T) / 2)
        coefficients = covariance @ moments[:, 0]
        if len(products) == 1:
            return coefficients, covariance, solved @ np.append(-coefficients, 1)
        return coefficients, covariance, solve((outcome - self.columns @ coefficients)[:, None])[:, 0]

    def _add_offset(self, exposure: Exposure, uninfluenced: Bools, peer: float) -> None:
        n_groups = self.n_groups
        alone = np.diff(exposure.matrix.indptr) == 1
        loadings, remainder = self._remove_groups(alone * exposure.matrix.sum(axis=1))
        means = self.to_parameters[:n_groups]
        own, others = (
            np.bincount(self.groups[nodes], minlength=n_groups) / nodes.sum()
            for nodes in (uninfluenced, ~uninfluenced)
        )
        if not loadings.any():
            # None is observed, so each is taken to be exposed to an average effect.
            self.to_parameters[-1] = peer * others @ means
        elif np.linalg.norm(remainder) < SPAN_TOLERANCE:
            # They make up a group, whose mean the data cannot tell from the offset. It is set to the others'.
            if abs(gap := (own - others) @ loadings) > SPAN_TOLERANCE:
                self.to_parameters[-1] = (own - others) @ means / gap
                means -= np.outer(loadings, self.to_parameters[-1])
        elif not is_spanned(remainder, self._basis):
            _require_room(n_groups, self._basis.shape[1] + 1, exposure.n_rows)
            slopes = remainder @ self._basis
            remainder = remainder - self._basis @ slopes
            length = np.linalg.norm(remainder)
            column = -self.to_parameters @ np.append(loadings, slopes)
            column[-1] = 1
            self.to_parameters = np.column_stack([self.to_parameters, column / length])
            self._basis = np.column_stack([self._basis, remainder / length])

    def _remove_groups(self, values: Floats) -> tuple[Floats, Floats]:
        loadings = np.linalg.solve(self._gram, self._shares.T @ values)
        return loadings, values - self._shares @ loadings


def dense(matrix: Floats | sparse.sparray) -> Floats:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def require_group_means(peer: float) -> None:
    if peer == -1:
        raise InputError(
            "With peer=-1 a shift of all effects cancels, so the group means are not identified. "
            "Use another value, or recipe='recommended'."
        )


def _require_room(n_groups: int, n_covariates: int, n_rows: int) -> None:
    if n_groups > MAX_GROUPS:
        raise InputError(
            f"There are {n_groups} groups; the limit is {MAX_GROUPS}. Combine some of them, or use "
            "recipe='recommended', which pools their means."
        )
    if n_groups + n_covariates >= n_rows:
        raise InputError(
            f"{n_groups} groups and {n_covariates} covariates are too many for {n_rows} observations. "
            "Use fewer."
        )


def _require_identified_means(gram: Floats) -> None:
    lengths = np.sqrt(np.diag(gram))
    if not lengths.all() or np.linalg.eigvalsh(gram / np.outer(lengths, lengths))[0] < RANK_TOLERANCE:
        raise InputError(
            "The group means are not identified: a group reaches no observed outcome, or two groups always "
            "enter together, as when every link joins one to the other. Use fewer groups, or other ones, "
            "or recipe='recommended', which pools their means."
        )
