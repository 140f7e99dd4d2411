"""Warnings that only a panel needs."""

from collections.abc import Iterator

import numpy as np

from latentecon.errors import AssumptionWarning, IdentificationWarning
from latentecon.network_eb.algebra.design import term_of
from latentecon.network_eb.checks.neighbours_outcome import matching_covariate
from latentecon.network_eb.panel.within import Within
from latentecon.network_eb.problem import Caveat
from latentecon.network_eb.reading.formula import Rows
from latentecon.network_eb.thresholds import LONGEST_LAG, MAX_PERSISTENCE, MAX_WIDENING_OF_LEVELS


def lagged_outcomes(rows: Rows) -> Iterator[Caveat]:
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
        yield Caveat(message, AssumptionWarning)


def unknown_persistence(within: Within) -> Iterator[Caveat]:
    """Noise that lasts looks like an effect, so the effects depend on how well its persistence is known."""
    if not within.noise.is_persistence_estimated:
        message = (
            "Without three periods for a node, two of them in a row, the noise's persistence cannot be "
            "estimated, and is taken as zero. If shocks last, they are counted as effects, and the effects' "
            "intervals are too narrow. Slopes from changes within nodes do not depend on this."
        )
        yield Caveat(message, IdentificationWarning)
    elif within.noise.persistence == MAX_PERSISTENCE:
        message = (
            f"The noise's persistence is at its limit of {MAX_PERSISTENCE}: the nodes drift apart like "
            "random walks or trends, so a lasting effect cannot be told from noise, and how far the effects "
            "are shrunk is a guess. For the effects, explain growth instead of the level. Slopes "
            "from changes within nodes do not depend on this."
        )
        yield Caveat(message, IdentificationWarning)


def extrapolated_levels(within: Within) -> Iterator[Caveat]:
    """A node's level is its outcome at covariates of zero, which for C(state):year is the year 0."""
    before, after = np.nanstd(within.parts.nodes[:, 0]), np.std(within.levels.outcome)
    has_dummies = any(term_of(name) != name for name in within.rows.names)
    if has_dummies and after > MAX_WIDENING_OF_LEVELS * before:
        message = (
            "The effects are the nodes' levels at covariates of zero, which lies far outside the data: the "
            f"levels there have a standard deviation of {after:.3g}, against {before:.3g} in the outcome. "
            "Centre what the dummies multiply, as in C(state):center(year). The slopes are not affected."
        )
        yield Caveat(message, AssumptionWarning)
