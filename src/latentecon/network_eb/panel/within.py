"""A panel's first step: the slopes, from changes within nodes, and each node's average level.

Every column is split into a node's part, a period's part and a remainder. The slopes are least squares on
the remainders, which is the two-way fixed-effects estimator. They therefore depend neither on the peer
coefficient nor on how the effects relate to the covariates.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from latentecon.errors import InputError
from latentecon.inputs.wording import examples, warn_of_data
from latentecon.network_eb.algebra.design import orthonormal_basis
from latentecon.network_eb.clustered_errors import least_squares_errors
from latentecon.network_eb.graphs import Neighbourhoods
from latentecon.network_eb.panel.nearby_errors import nearby_errors
from latentecon.network_eb.panel.noise import Noise, measure_noise, pairs_of_periods
from latentecon.network_eb.problem import Errors, Observations
from latentecon.network_eb.reading.arrays import MIN_NODES
from latentecon.network_eb.reading.dummies import independent_columns
from latentecon.network_eb.reading.formula import Rows
from latentecon.numerics.arrays import Bools, Floats, Ints

MAX_PERIODS = 5_000
# A part of a column is absent if it is smaller than this, against the column's spread. Single precision
# leaves about 1e-7.
LEAST_VARIATION = 1e-6
RANK_OF_PERIODS = 1e-10
# The weights need the common noise, which is measured better with weights. This many rounds settle both.
REWEIGHTINGS = 3
INTERCEPTS = "the intercepts of the nodes and the periods"


class Parts(NamedTuple):
    """Columns split in three. A node or a period with no row has NaN. The periods' part has mean zero."""

    nodes: Floats
    periods: Floats
    remainder: Floats


@dataclass(frozen=True)
class Within:
    """`varying` marks the covariates that change within nodes; `slopes` and `errors` are theirs.

    In `parts` the outcome is the first column, and the covariates follow. `plain_sds` would be the slopes'
    standard errors under independent noise. `known_variances` has one for each row of the table.
    """

    rows: Rows
    parts: Parts
    varying: Bools
    slopes: Floats
    errors: Errors
    plain_sds: Floats
    residuals: Floats
    noise: Noise
    known_variances: Floats | None
    clusters: Ints | None

    @property
    def levels(self) -> Observations:
        """The cross-section that is left: each node's level, and the covariates that do not vary."""
        outcome, covariates = self.parts.nodes[:, 0], self.parts.nodes[:, 1:]
        used, constant = ~np.isnan(outcome), covariates[:, ~self.varying]
        names = [name for name, varies in zip(self.rows.names, self.varying, strict=True) if not varies]
        levels = outcome - covariates[:, self.varying] @ self.slopes
        known: Floats | None = None
        if self.known_variances is not None:
            nodes, by_row = self.rows.places.nodes[self.rows.used], self.known_variances[self.rows.used]
            known = np.bincount(nodes, by_row / np.bincount(nodes)[nodes] ** 2, len(used)).astype(float)
        return Observations(
            levels[used], constant[used], names, used, np.nan_to_num(constant), known, self.clusters
        )


def fit_within(rows: Rows, known_variances: Floats | None = None, clusters: Ints | None = None) -> Within:
    """With `known_variances`, each node is weighted by one over the variance of its average row's noise."""
    used = rows.used
    places = rows.places.subset(used)
    n_nodes, n_periods = len(rows.nodes), int(rows.places.periods.max()) + 1
    _check_size(places, n_periods)
    if not used.all():
        warn_of_data(
            f"{(~used).sum()} of {len(used)} rows lack the outcome or a covariate, and are left out."
        )
    present = sparse.csr_array((np.ones(used.sum()), (places.nodes, places.periods)), (n_nodes, n_periods))
    columns, precisions = np.column_stack([rows.outcome, rows.covariates])[used], np.ones(n_nodes)
    parts = split(columns, places, present, precisions)
    kept, varies = _usable_columns(columns, parts, rows.names)
    rows = rows._replace(covariates=rows.covariates[:, kept[1:]], names=list(compress(rows.names, kept[1:])))
    parts, varying = Parts(*(part[:, kept] for part in parts)), varies[kept][1:]

    n_rows, n_seen = int(used.sum()), len(np.unique(places.nodes))
    n_fitted = n_seen + len(np.unique(places.periods)) - 1 + varying.sum()
    if n_fitted >= n_rows:
        raise InputError(
            f"{n_rows} rows are too few for the nodes, periods and covariates. Use fewer covariates."
        )
    # Makes up for the periods' intercepts and the slopes. The nodes' averages are allowed for later.
    enlarged = np.sqrt((n_rows - n_seen) / (n_rows - n_fitted))
    known = np.zeros(n_rows) if known_variances is None else known_variances[used]
    for remaining in range(REWEIGHTINGS if known.any() else 0, -1, -1):
        scales = np.sqrt(precisions[places.nodes])
        basis, weights, slopes, scaled = _least_squares(
            scales[:, None] * parts.remainder, varying, rows.names
        )
        residuals = enlarged * scaled / scales
        noise = measure_noise(residuals, known, places, present, precisions**2)
        if remaining:
            totals = noise.variance + np.bincount(places.nodes, known, n_nodes) / np.maximum(
                present.sum(axis=1), 1
            )
            precisions = np.median(totals) / totals
            parts = split(columns[:, kept], places, present, precisions)

    if clusters is None or not len(slopes):
        errors = nearby_errors(weights, enlarged * scaled, places)
    else:
        basis_of = _rows_of_basis(basis, places, present, precisions)
        errors = least_squares_errors(weights, scaled, clusters[places.nodes], basis_of)
    plain_sds = np.linalg.norm(weights, axis=0) * np.sqrt(scaled @ scaled / (n_rows - n_fitted))
    return Within(
        rows, parts, varying, slopes, errors, plain_sds, residuals, noise, known_variances, clusters
    )


def split(columns: Floats, places: Neighbourhoods, present: sparse.csr_array, precisions: Floats) -> Parts:
    """Least squares on indicators of nodes and periods, with each node weighted by its precision.

    `present` marks the pairs that have a row. Subtracting the nodes' averages leaves a system with one
    equation for each period.
    """
    nodes, periods = places.nodes, places.periods
    counts, sizes = present.sum(axis=1), present.sum(axis=0)
    rows = np.arange(len(nodes))
    averages = sparse.csr_array((1 / counts[nodes], (nodes, rows)), (len(counts), len(rows)))
    totals = sparse.csr_array((precisions[nodes], (periods, rows)), (len(sizes), len(rows)))
    centred = columns - (averages @ columns)[nodes]
    by_period = linalg.pinvh(_period_system(present, precisions), rtol=RANK_OF_PERIODS) @ (totals @ centred)
    by_period -= sizes @ by_period / sizes.sum()
    by_node = averages @ (columns - by_period[periods])
    remainder = columns - by_node[nodes] - by_period[periods]
    by_node[counts == 0], by_period[sizes == 0] = np.nan, np.nan
    return Parts(by_node, by_period, remainder)


def _period_system(present: sparse.csr_array, precisions: Floats) -> Floats:
    """The inner products of the periods' indicators, once each node's average is taken out of them."""
    return np.diag(precisions @ present) - pairs_of_periods(present, precisions)


def _usable_columns(columns: Floats, parts: Parts, names: list[str]) -> tuple[Bools, Bools]:
    """Of the outcome and the covariates: which are kept, and which vary within nodes."""
    least = LEAST_VARIATION * columns.std(axis=0) + 1e-12 * np.abs(columns).max(axis=0)
    varies, differs = parts.remainder.std(axis=0) > least, np.nanstd(parts.nodes, axis=0) > least
    if not varies[0]:
        raise InputError(
            "The outcome changes over time by the same amount at every node, or not at all. "
            "Keep one period, and fit it as a cross-section."
        )
    labels = np.array(["", *names], dtype=object)
    if not (kept := varies | differs).all():
        warn_of_data(
            f"Left out {examples(labels[~kept])}: every period has its own intercept, which absorbs what "
            "is the same for all nodes."
        )
    levels = parts.nodes[~np.isnan(parts.nodes[:, 0])]
    for chosen, values, absorbed in (
        (np.flatnonzero(varies)[1:], parts.remainder, INTERCEPTS),
        (np.flatnonzero(differs & ~varies), levels - levels.mean(axis=0), "the intercept"),
    ):
        lengths = np.linalg.norm(values[:, chosen], axis=0)
        kept[chosen] = independent_columns(values[:, chosen], lengths, list(labels[chosen]), absorbed)
    return kept, varies


def _least_squares(
    remainders: Floats, varying: Bools, names: list[str]
) -> tuple[Floats, Floats, Floats, Floats]:
    """An orthonormal basis of the covariates, the weights that give the slopes, those, and the residuals."""
    outcome, covariates = remainders[:, 0], remainders[:, 1:][:, varying]
    lengths, others = np.linalg.norm(covariates, axis=0), f"the other covariates and {INTERCEPTS}"
    basis, triangle = orthonormal_basis(covariates, lengths, list(compress(names, varying)), others)
    weights = basis @ np.linalg.inv(triangle).T
    residuals = outcome - basis @ (basis.T @ outcome)
    if residuals @ residuals <= 1e-20 * outcome @ outcome:
        raise InputError("The covariates fit the outcome's changes exactly, so no variance can be estimated.")
    return basis, weights, outcome @ weights, residuals


def _rows_of_basis(
    basis: Floats, places: Neighbourhoods, present: sparse.csr_array, precisions: Floats
) -> Callable[[Ints], Floats]:
    """Rows of an orthonormal basis of the periods' indicators and the covariates, net of nodes' averages."""
    values, vectors = np.linalg.eigh(_period_system(present, precisions))
    is_real = values > RANK_OF_PERIODS * values[-1]
    by_period = vectors[:, is_real] / np.sqrt(values[is_real])
    by_node = present @ by_period / np.maximum(present.sum(axis=1), 1)[:, None]

    def basis_of(rows: Ints) -> Floats:
        nodes = places.nodes[rows]
        periods = np.sqrt(precisions[nodes, None]) * (by_period[places.periods[rows]] - by_node[nodes])
        return np.hstack([periods, basis[rows]])

    return basis_of


def _check_size(places: Neighbourhoods, n_periods: int) -> None:
    if n_periods > MAX_PERIODS:
        raise InputError(f"There are {n_periods:,} periods; the limit is {MAX_PERIODS:,}. Use longer ones.")
    if np.count_nonzero(np.bincount(places.nodes) > 1) < MIN_NODES:
        raise InputError(
            f"Fewer than {MIN_NODES} nodes have complete rows in two periods, so this is no panel. "
            "For a cross-section, name no column of periods."
        )
