"""A panel's first step: the slopes, from changes within nodes, and each node's average level.

Every column is split into a node's part, a period's part and a remainder. The slopes are least squares on
the remainders, which is the two-way fixed-effects estimator. They therefore depend neither on the peer
coefficient nor on how the effects relate to the covariates.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.optimize import brentq

from latentecon.errors import AssumptionWarning, IdentificationWarning, InputError
from latentecon.inputs.wording import examples, warn_of_data
from latentecon.network_eb.algebra.design import orthonormal_basis
from latentecon.network_eb.checks.variances import Doubt
from latentecon.network_eb.panel.nearby_errors import clustered_errors
from latentecon.network_eb.problem import Errors, Observations
from latentecon.network_eb.reading.arrays import MIN_NODES
from latentecon.network_eb.reading.formula import Rows
from latentecon.network_eb.reading.neighbours import Neighbourhoods, matching_covariate
from latentecon.numerics.arrays import Bools, Floats, Ints

MAX_PERIODS = 5_000
# A part of a column is absent if it is smaller than this, against the column's spread. Single precision
# leaves about 1e-7.
LEAST_VARIATION = 1e-6
# Nearer to a random walk, the noise could not be told from the effects at all.
MAX_PERSISTENCE = 0.95
# Past outcomes are sought among the covariates this far back: a year of quarters.
LONGEST_LAG = 4


class Parts(NamedTuple):
    """Columns split in three. A node or a period with no row has NaN. The periods' part has mean zero."""

    nodes: Floats
    periods: Floats
    remainder: Floats


class Noise(NamedTuple):
    """The noise's variance and first autocorrelation, and the share of it left in each node's average."""

    variance: float
    variance_error: float
    persistence: float
    shares: Floats
    is_persistence_estimated: bool


@dataclass(frozen=True)
class Within:
    """`varying` marks the covariates that change within nodes; `slopes` and `errors` are theirs.

    In `parts` the outcome is the first column, and the covariates follow.
    """

    rows: Rows
    parts: Parts
    varying: Bools
    slopes: Floats
    errors: Errors
    residuals: Floats
    noise: Noise

    @property
    def levels(self) -> Observations:
        """The cross-section that is left: each node's level, and the covariates that do not vary."""
        outcome, covariates = self.parts.nodes[:, 0], self.parts.nodes[:, 1:]
        used, lasting = ~np.isnan(outcome), covariates[:, ~self.varying]
        names = [name for name, varies in zip(self.rows.names, self.varying, strict=True) if not varies]
        levels = outcome - covariates[:, self.varying] @ self.slopes
        return Observations(levels[used], lasting[used], names, used, np.nan_to_num(lasting))


def fit_within(rows: Rows) -> Within:
    used = rows.used
    places = rows.places.subset(used)
    n_periods = int(rows.places.periods.max()) + 1
    _check_size(places, n_periods)
    if not used.all():
        warn_of_data(
            f"{(~used).sum()} of {len(used)} rows lack the outcome or a covariate, and are left out."
        )
    present = sparse.csr_array(
        (np.ones(used.sum()), (places.nodes, places.periods)), (len(rows.nodes), n_periods)
    )
    columns = np.column_stack([rows.outcome, rows.covariates])[used]
    parts = split(columns, places.nodes, places.periods, present)
    least = LEAST_VARIATION * columns.std(axis=0) + 1e-12 * np.abs(columns).max(axis=0)
    varies, differs = parts.remainder.std(axis=0) > least, np.nanstd(parts.nodes, axis=0) > least
    if not varies[0]:
        raise InputError(
            "The outcome changes over time by the same amount at every node, or not at all. "
            "Keep one period, and fit it as a cross-section."
        )
    if not (kept := varies | differs).all():
        names = np.array(rows.names, dtype=object)
        warn_of_data(
            f"Left out {examples(names[~kept[1:]])}: every period has its own intercept, which absorbs what "
            "is the same for all nodes."
        )
        rows = rows._replace(covariates=rows.covariates[:, kept[1:]], names=list(names[kept[1:]]))
        parts, varies = Parts(*(part[:, kept] for part in parts)), varies[kept]

    varying = varies[1:]
    outcome, covariates = parts.remainder[:, 0], parts.remainder[:, 1:][:, varying]
    n_fitted = len(np.unique(places.nodes)) + len(np.unique(places.periods)) - 1 + varying.sum()
    if n_fitted >= len(outcome):
        raise InputError(
            f"{len(outcome)} rows are too few for the nodes, periods and covariates. Use fewer covariates."
        )
    basis, triangle = orthonormal_basis(
        covariates,
        np.linalg.norm(covariates, axis=0),
        [name for name, is_kept in zip(rows.names, varying, strict=True) if is_kept],
        "the other covariates and the intercepts of the nodes and the periods",
    )
    weights = basis @ np.linalg.inv(triangle).T
    residuals = outcome - basis @ (basis.T @ outcome)
    if residuals @ residuals <= 1e-20 * outcome @ outcome:
        raise InputError("The covariates fit the outcome's changes exactly, so no variance can be estimated.")
    # Makes up for the periods' intercepts and the slopes. The nodes' averages are allowed for later.
    residuals *= np.sqrt((len(outcome) - len(np.unique(places.nodes))) / (len(outcome) - n_fitted))
    errors = clustered_errors(weights, residuals, places)
    return Within(
        rows, parts, varying, outcome @ weights, errors, residuals, _noise(residuals, places, present)
    )


def split(columns: Floats, nodes: Ints, periods: Ints, present: sparse.csr_array) -> Parts:
    """Least squares on indicators of nodes and periods. `present` marks the pairs that have a row.

    Subtracting the nodes' averages leaves a system with one equation for each period.
    """
    counts, sizes = present.sum(axis=1), present.sum(axis=0)
    rows = np.arange(len(nodes))
    averages = sparse.csr_array((1 / counts[nodes], (nodes, rows)), (len(counts), len(rows)))
    totals = sparse.csr_array((np.ones(len(rows)), (periods, rows)), (len(sizes), len(rows)))
    centred = columns - (averages @ columns)[nodes]
    by_period = linalg.pinvh(np.diag(sizes) - _pairs_of_periods(present), rtol=1e-10) @ (totals @ centred)
    by_period -= sizes @ by_period / sizes.sum()
    by_node = averages @ (columns - by_period[periods])
    remainder = columns - by_node[nodes] - by_period[periods]
    by_node[counts == 0], by_period[sizes == 0] = np.nan, np.nan
    return Parts(by_node, by_period, remainder)


def lagged_outcome_doubts(rows: Rows) -> Iterator[Doubt]:
    """Subtracting a node's average makes its past outcomes correlate with the noise (Nickell 1981)."""
    places, everywhere = rows.places, np.ones(len(rows.outcome), dtype=bool)
    lags = [places.earlier(rows.outcome)]
    while len(lags) < LONGEST_LAG:
        lags.append(places.earlier(lags[-1]))
    pairs = [(target, rows.covariates) for lag in lags for target in (lag, places.means(lag))]
    if rows.names:
        # In a regression of growth on the starting level, that level changes by the last outcome.
        changes = np.column_stack([column - places.earlier(column) for column in rows.covariates.T])
        pairs.append((lags[0], changes))
    matches = (matching_covariate(*pair, rows.names, places, everywhere) for pair in pairs)
    for name in dict.fromkeys(filter(None, matches)):
        message = (
            f"The covariate {name!r} is a past outcome, the node's own or its neighbours', or their running "
            "sum. Beside lasting effects its slope is biased, by about 1 over the number of periods, and so "
            "are the others (Nickell's bias). Drop it, or use an estimator for dynamic panels."
        )
        yield message, AssumptionWarning


def persistence_doubts(within: Within) -> Iterator[Doubt]:
    """Noise that lasts looks like an effect, so the effects depend on how well its persistence is known."""
    if not within.noise.is_persistence_estimated:
        message = (
            "Without three periods for a node, two of them in a row, the noise's persistence cannot be "
            "estimated, and is taken as zero. If shocks last, they are counted as effects, and the effects' "
            "intervals are too narrow. Slopes from changes within nodes do not depend on this."
        )
        yield message, IdentificationWarning
    elif within.noise.persistence == MAX_PERSISTENCE:
        message = (
            f"The noise's persistence is at its limit of {MAX_PERSISTENCE}: the nodes drift apart like "
            "random walks or trends, so a lasting effect cannot be told from noise, and how far the effects "
            "are shrunk is a guess. For the effects, explain growth instead of the level. Slopes "
            "from changes within nodes do not depend on this."
        )
        yield message, IdentificationWarning


def _noise(residuals: Floats, places: Neighbourhoods, present: sparse.csr_array) -> Noise:
    """Fit an AR(1) by matching two moments that allow for the averages that were subtracted.

    With correlations R = r^|s - t| and a variance s2, a change between periods has the mean square
    2 s2 (1 - r). A node's T residuals have the sum of squares s2 (T - 1'R1 / T), and its average the
    variance s2 1'R1 / T^2. Two periods cannot tell r from s2, and r is then taken as zero.
    """
    pairs, counts = _pairs_of_periods(present), present.sum(axis=1)
    lags = linalg.toeplitz(np.arange(len(pairs)))
    pairs_by_lag = np.bincount(lags.ravel(), pairs.ravel())
    changes = residuals - places.earlier(residuals)
    changes = changes[~np.isnan(changes)]

    def variance_at(persistence: float) -> float:
        explained = pairs_by_lag @ persistence ** np.arange(len(pairs))
        return float(residuals @ residuals / (len(residuals) - explained))

    def excess(persistence: float) -> float:
        return float(2 * variance_at(persistence) * (1 - persistence) - np.mean(changes**2))

    persistence, is_estimated = 0.0, bool(counts.max() > 2 and len(changes))
    if is_estimated and excess(0.0) > 0:
        persistence = MAX_PERSISTENCE if excess(MAX_PERSISTENCE) > 0 else brentq(excess, 0, MAX_PERSISTENCE)
    shares = present.multiply(present @ persistence**lags).sum(axis=1)[counts > 0] / counts[counts > 0] ** 2
    # The standard error is clustered by node, and takes the persistence as known.
    variance, room = variance_at(persistence), counts[counts > 0] * (1 - shares)
    misses = np.bincount(places.nodes, residuals**2, len(counts))[counts > 0] - variance * room
    return Noise(variance, float(np.linalg.norm(misses) / room.sum()), persistence, shares, is_estimated)


def _pairs_of_periods(present: sparse.csr_array) -> Floats:
    """For each pair of periods, the nodes that have both, each counted as 1 over its number of rows."""
    counts = np.maximum(present.sum(axis=1), 1)
    return np.asarray((present.T @ sparse.diags_array(1 / counts) @ present).toarray())


def _check_size(places: Neighbourhoods, n_periods: int) -> None:
    if n_periods > MAX_PERIODS:
        raise InputError(f"There are {n_periods:,} periods; the limit is {MAX_PERIODS:,}. Use longer ones.")
    if np.count_nonzero(np.bincount(places.nodes) > 1) < MIN_NODES:
        raise InputError(
            f"Fewer than {MIN_NODES} nodes have complete rows in two periods, so this is no panel. "
            "For a cross-section, name no column of periods."
        )
