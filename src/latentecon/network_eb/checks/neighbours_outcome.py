"""Refuse the neighbours' mean outcome as a covariate."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from latentecon.errors import InputError
from latentecon.network_eb.graphs import Neighbourhoods
from latentecon.network_eb.thresholds import (
    FEWEST_SPARE_ROWS,
    LARGEST_MISMATCH,
    LARGEST_SHARE_OF_ONE_ROW,
    LEAST_CORRELATION,
)
from latentecon.numerics.arrays import Bools, Floats


def refuse_neighbours_outcome(
    outcome: Floats, covariates: Floats, names: list[str], neighbourhoods: Neighbourhoods
) -> None:
    """Raise if a covariate is the neighbours' mean or total outcome, in any units.

    The neighbours' outcomes hold the node's own effect and its neighbours', which the model counts as error.
    """
    if not names:
        return
    # The user may have had outcomes that are missing here, so rows that lack none are tried by themselves.
    coverage = neighbourhoods.coverage(outcome)
    some, complete = coverage > 0, coverage > 1 - 1e-9
    for kind, candidate in _neighbours_outcomes(outcome, neighbourhoods):
        for rows in (some, complete) if (some != complete).any() else (complete,):
            name = matching_covariate(candidate, covariates, names, neighbourhoods, rows)
            if name is not None:
                raise neighbours_outcome_error(name, kind)


def _neighbours_outcomes(outcome: Floats, neighbourhoods: Neighbourhoods) -> Iterator[tuple[str, Floats]]:
    """The usual ways to compute it: with and without the weights, in logs or levels, and two steps away."""
    weights, versions = neighbourhoods.weights, [neighbourhoods]
    if weights.nnz and np.ptp(weights.data) > 0:
        versions.append(replace(neighbourhoods, weights=(weights > 0).astype(float)))
    for links in versions:
        means, totals = links.means(outcome), links.sums(outcome)
        yield "mean", means
        yield "total", totals
        yield "mean", (totals + outcome) / (links.sums(np.ones(len(outcome))) + 1)
        yield "neighbours' mean", links.means(means)
        for values in _logs_and_levels(outcome):
            yield "mean", links.means(values)
            yield "total", links.sums(values)


def _logs_and_levels(outcome: Floats) -> Iterator[Floats]:
    """A mean of logs is no function of the mean of levels, so each scale must be tried."""
    lowest, levels = np.nanmin(outcome), np.exp(outcome - np.nanmax(outcome))
    if lowest > 0:
        yield np.log(outcome)
    if lowest >= 0:
        yield np.log1p(outcome)
    squares = (levels - np.nanmean(levels)) ** 2
    if np.nanmax(squares) < LARGEST_SHARE_OF_ONE_ROW * np.nansum(squares):
        yield levels


def neighbours_outcome_error(name: str, kind: str) -> InputError:
    return InputError(
        f"The covariate {name!r} is the neighbours' {kind} outcome, up to its units or a logarithm. Its "
        "slope would be far from zero even with no peer effect, since the model already makes "
        "neighbours' outcomes move together. Drop it. Set the spillover of effects, as in peer=0.5, and "
        "compare values with peer_sensitivity(); for the neighbours' covariates, write neighbours(x) in a "
        "formula. To estimate a slope on the neighbours' outcome, use a spatial lag model, such as spreg's."
    )


def matching_covariate(
    target: Floats, covariates: Floats, names: list[str], neighbourhoods: Neighbourhoods, rows: Bools
) -> str | None:
    """The first covariate that is a monotone function of `target` in the given rows.

    A high correlation is not enough. A group's indicator is close to the neighbours' mean outcome on cliques,
    and so are the neighbours' covariates if these explain the outcome well. So the match must hold for the
    part of `target` that its own neighbours' mean and the neighbours' other covariates leave, and in a
    panel its averages by node and by period.
    """
    rows = rows & np.isfinite(target) & np.isfinite(covariates).all(axis=1)
    if rows.sum() < FEWEST_SPARE_ROWS:
        return None
    centred = target[rows] - target[rows].mean()
    for k, name in enumerate(names):
        column = covariates[rows, k] - covariates[rows, k].mean()
        if abs(product := column @ centred) <= LEAST_CORRELATION * np.linalg.norm(column) * np.linalg.norm(
            centred
        ):
            continue
        # The target's own values, handed out in the covariate's order, are free of the covariate's units.
        ranks = np.unique(np.sign(product) * column, return_inverse=True)[1]
        rescaled = np.bincount(np.sort(ranks), np.sort(centred)) / np.bincount(ranks)
        mismatch = np.sum((rescaled[ranks] - centred) ** 2)
        if mismatch > LARGEST_MISMATCH * centred @ centred:
            continue
        others = [target, *np.delete(covariates, k, axis=1).T][: rows.sum() - FEWEST_SPARE_ROWS]
        controls = [neighbourhoods.means(other)[rows] for other in others]
        if neighbourhoods.periods.any():
            for codes in (neighbourhoods.nodes[rows], neighbourhoods.periods[rows]):
                controls.append(np.bincount(codes, centred)[codes] / np.bincount(codes)[codes])
        unexplained = _unexplained(centred, controls)
        share = unexplained / (centred @ centred)
        has_that_part = share > 1e-12 and _unexplained(column, controls) > share / 2 * (column @ column)
        if has_that_part and mismatch <= LARGEST_MISMATCH * unexplained:
            return name
    return None


def _unexplained(centred: Floats, columns: list[Floats]) -> float:
    """The residual sum of squares. A missing value counts as the column's mean."""
    known = [column for column in columns if np.isfinite(column).any() and np.nanstd(column) > 0]
    if not known:
        return float(centred @ centred)
    design = np.nan_to_num(np.column_stack([(c - np.nanmean(c)) / np.nanstd(c) for c in known]))
    return float(np.sum((centred - design @ np.linalg.lstsq(design, centred)[0]) ** 2))
