"""Notice a panel whose periods were stacked by hand, as unconnected copies of one network."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from latentecon.errors import AssumptionWarning
from latentecon.network_eb.graphs import component_labels
from latentecon.network_eb.problem import Caveat, Problem
from latentecon.network_eb.thresholds import SMALLEST_COPY, STACKING_LEVEL
from latentecon.numerics.arrays import Floats, Ints


def stacked_by_hand(problem: Problem, labels: pd.Index) -> Iterator[Caveat]:
    """A warning if nodes seem to recur in several components, and their residuals persist across those.

    Neither is enough alone: classes of one size are no panel, and stacking does no harm without persistence.
    """
    components = component_labels(problem.weights)
    if not components.any():
        return
    data = problem.data
    large = (np.bincount(components)[components] >= SMALLEST_COPY)[data.used]
    if not large.any():
        return
    table = pd.DataFrame(np.column_stack([data.outcome, data.covariates])[large])
    table -= table.groupby(components[data.used][large]).transform("mean")
    outcome, covariates = table.to_numpy()[:, 0], table.to_numpy()[:, 1:]
    residuals = outcome - covariates @ np.linalg.lstsq(covariates, outcome)[0]
    for identities in _possible_identities(problem, labels, components):
        if _persists(residuals, identities[data.used][large]):
            message = (
                "The network looks like a panel stacked by hand: the same nodes recur in unconnected copies, "
                "and their outcomes persist. This fit takes each copy for new nodes, so its standard errors "
                "are too small. Give the network once, and name the column of time, as in period='year' "
                "(in Python, through NetworkEB.from_formula)."
            )
            yield Caveat(message, AssumptionWarning)
            return


def _possible_identities(problem: Problem, labels: pd.Index, components: Ints) -> Iterator[Ints]:
    """Numberings under which a node might recur: by its place in components of one shape, or by its label."""
    places = pd.Series(components).groupby(components).cumcount().to_numpy()
    degrees = np.diff(problem.weights.indptr)
    # Equal for components whose nodes have the same degrees in the same order.
    shapes = np.bincount(components, degrees * np.cos(places))[components]
    yield pd.MultiIndex.from_arrays([shapes, places]).factorize()[0]
    if isinstance(labels, pd.MultiIndex):
        for codes in labels.codes:
            if not pd.MultiIndex.from_arrays([components, codes]).has_duplicates:
                yield np.asarray(codes)


def _persists(residuals: Floats, identities: Ints) -> bool:
    """The one-way analysis of variance, among the identities that recur."""
    recurring = np.bincount(identities)[identities] > 1
    codes, residuals = pd.factorize(identities[recurring])[0], residuals[recurring]
    counts = np.bincount(codes)
    if len(counts) < 2:
        return False
    means = np.bincount(codes, residuals) / counts
    between_df, within_df = len(counts) - 1, len(codes) - len(counts)
    between = counts @ (means - residuals.mean()) ** 2 / between_df
    within = np.sum((residuals - means[codes]) ** 2) / within_df
    return bool(fdtrc(between_df, within_df, between / within) < STACKING_LEVEL if within else between > 0)
