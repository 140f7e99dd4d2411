"""Notice covariates that are set by region, whose standard errors must be clustered (Moulton 1990)."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from latentecon.errors import AssumptionWarning, IdentificationWarning
from latentecon.inputs.wording import examples
from latentecon.network_eb.algebra.design import term_of
from latentecon.network_eb.graphs import Neighbourhoods
from latentecon.network_eb.problem import Caveat
from latentecon.network_eb.thresholds import (
    MIN_BLOCK_SIZE,
    MIN_LINKS_THAT_COULD_DIFFER,
    MIN_REGIONAL_DUMMIES,
    REGIONAL_DIFFERENCE_RATIO,
)
from latentecon.numerics.arrays import Bools, Floats, Ints

PAIRS_SAMPLED = 20_000


def regional_covariates(
    covariates: Floats, names: list[str], places: Neighbourhoods, clusters: Ints | None
) -> Iterator[Caveat]:
    """A warning if a covariate is constant over connected blocks of many nodes, or of many `clusters`.

    Large blocks alone prove nothing, since a dummy assigned at random forms them too. So linked nodes must
    also differ much less often than nodes taken at random.
    """
    weights, rng = places.weights, np.random.default_rng(0)
    if not names or not weights.nnz:
        return
    units = np.arange(weights.shape[0]) if clusters is None else clusters
    links = rng.integers(weights.nnz, size=min(PAIRS_SAMPLED, 20 * weights.nnz))
    starts, ends = np.searchsorted(weights.indptr, links, side="right") - 1, weights.indices[links]
    between = units[starts] != units[ends]
    starts, ends, strangers = starts[between], ends[between], rng.permutation(ends[between])
    n_links = between.mean() * weights.nnz / 2
    found = []
    for k in np.flatnonzero(~regional_dummies(covariates, names, places.nodes) & between.any()):
        values = places.grid(covariates[:, k])
        linked, by_chance = (_differ(values, starts, others).mean() for others in (ends, strangers))
        if (
            by_chance * n_links >= MIN_LINKS_THAT_COULD_DIFFER
            and linked < REGIONAL_DIFFERENCE_RATIO * by_chance
            and _typical_block(values, weights, units) >= MIN_BLOCK_SIZE
        ):
            found.append(names[k])
    if found:
        blocks = (
            "large connected blocks of nodes" if clusters is None else "connected blocks of many clusters"
        )
        message = (
            f"Some covariates are constant over {blocks}, as a state's law is over its counties: "
            f"{examples(found)}. If such a block has shocks of its own, their standard errors are far too "
            "small. Name the regions by which they are set, as in cluster='state'."
        )
        yield Caveat(message, AssumptionWarning)


def unclustered_slopes(sds: Floats, covariates: Floats, names: list[str], nodes: Ints) -> Iterator[Caveat]:
    """Say why some slopes have no standard error. That is no cause for a warning in a region's own dummy."""
    if not (missing := np.isnan(sds)).any():
        return
    unexpected = missing & ~regional_dummies(covariates, names, nodes)
    named = np.array(names, dtype=object)[unexpected if unexpected.any() else missing]
    message = (
        f"The slopes of {examples(named)} have no standard error. Each rests on a single cluster, whose own "
        "shock it absorbs. That does no harm in a control; a policy can be tested only if several clusters "
        "have it, and several do not."
    )
    yield Caveat(message, IdentificationWarning if unexpected.any() else None)


def regional_dummies(covariates: Floats, names: list[str], nodes: Ints) -> Bools:
    """The columns of terms such as C(state) or C(state):year, which split the nodes into many regions."""
    terms = defaultdict(list)
    for k, name in enumerate(names):
        terms[term_of(name)].append(k)
    found = np.zeros(len(names), dtype=bool)
    for columns in terms.values():
        if len(columns) >= MIN_REGIONAL_DUMMIES:
            reached = np.array([np.bincount(nodes, covariates[:, k] != 0) > 0 for k in columns])
            # Columns that share a node belong to one region, as a state's dummies for each year do.
            members = sparse.csr_array(reached)
            found[columns] = connected_components(members @ members.T)[0] >= MIN_REGIONAL_DUMMIES
    return found


def _differ(values: Floats, starts: Ints, ends: Ints) -> Bools:
    """Whether two nodes differ in any period in which both have a value."""
    differ = np.zeros(len(starts), dtype=bool)
    for period in values.T:
        differ |= np.abs(period[starts] - period[ends]) > 0
    return differ


def _typical_block(values: Floats, weights: sparse.csr_array, units: Ints) -> float:
    """The number of units in the median node's block, which is all that it reaches without a change."""
    starts, ends = weights.nonzero()
    observed = np.asarray(~np.isnan(values).all(axis=1))
    same = ~_differ(values, starts, ends) & observed[starts] & observed[ends]
    links = sparse.coo_array((np.ones(same.sum(), dtype=bool), (starts[same], ends[same])), weights.shape)
    blocks = connected_components(links, directed=False)[1]
    sizes = np.bincount(np.unique(np.column_stack([blocks, units]), axis=0)[:, 0])
    return float(np.median(sizes[blocks[observed]]))
