"""The recommended recipe's sources of variance, each a matrix B that spreads independent shocks over nodes.

An effect is the sum of its group's mean, a part that varies smoothly over the network, and its own part.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from latentecon.network_eb.algebra.design import by_group
from latentecon.network_eb.algebra.solvers import SinglePrecision, quick, shocks, tiled
from latentecon.network_eb.graphs import row_shares
from latentecon.network_eb.problem import Problem
from latentecon.network_eb.thresholds import MIN_UNINFLUENCED_FOR_VARIANCE
from latentecon.numerics.arrays import Floats, Ints

WALK_STEPS = 4
DRAWS_FOR_SCALE = 8
# A source that moves all outcomes alike, to within rounding, is the intercept's business.
LEAST_VARIANCE = 1e-14


class Walk:
    """The mean shock at the end of a short random walk that ignores direction, less its mean over nodes.

    One step is lazy, which cancels the chequered pattern that a lattice or a tree would keep.
    """

    def __init__(self, steps: sparse.sparray | SinglePrecision | Floats, *, transposed: bool = False) -> None:
        self._steps, self._transposed = steps, transposed
        self.shape = steps.shape

    @property
    def T(self) -> "Walk":
        return Walk(self._steps.T, transposed=not self._transposed)

    def __matmul__(self, columns: Floats) -> Floats:
        if self._transposed:
            columns = columns - columns.mean(axis=0)
        columns = columns + self._steps @ columns
        for _ in range(WALK_STEPS - 1):
            columns = self._steps @ columns
        return columns if self._transposed else columns - columns.mean(axis=0)


@dataclass(frozen=True)
class Source:
    """`spread` is B. For shocks of unit variance, `reach` is the variance that they give the outcome, and
    `between` and `within` are what they give the effects, between groups and within them.
    """

    spread: sparse.sparray | Walk
    reach: float
    between: float
    within: float


def own_source(variances: Floats, reach: float) -> Source:
    """A shock for each node alone. Its variances are read from the diagonal, group by group."""
    return Source(sparse.diags_array(np.sqrt(variances)), reach, 0.0, 0.0)


def effect_sources(
    problem: Problem, groups: Ints, exact: bool, rng: np.random.Generator
) -> dict[str, Source]:
    n_nodes, sizes = len(groups), np.bincount(groups)
    members = by_group(groups, len(sizes), np.ones(n_nodes))
    steps = row_shares(problem.mutual_weights)
    spreads = {
        "smooth": Walk(
            steps.toarray() if exact and steps.nnz > n_nodes**2 / 16 else quick(tiled(steps, np.float32))
        ),
        "group": members,
    }
    exposure = problem.exposure
    means = exposure.transposed @ np.full(exposure.n_rows, 1 / exposure.n_rows)
    reach = exposure.column_norms.sum() / exposure.n_rows - means @ means
    sources = {"own": own_source(np.ones(n_nodes), max(reach, LEAST_VARIANCE))}
    for name, spread in spreads.items():
        if name == "group" and len(sizes) == 1:
            continue
        reach = total = between = 0.0
        for (shock,) in shocks([spread.shape[1]], None if exact else DRAWS_FOR_SCALE, rng):
            effects = spread @ shock
            reach += (exposure.forward @ effects).var(axis=0).sum()
            total += np.square(effects).sum() / n_nodes
            between += (np.square(members.T @ effects).sum(axis=1) / sizes).sum() / n_nodes
        if reach > LEAST_VARIANCE:
            sources[name] = Source(spread, reach, between, max(total - between, 0.0))
    return sources


def noise_patterns(problem: Problem, *, noise_is_fixed: bool) -> dict[str, Floats]:
    """The nodes at which each source of noise acts.

    A node that nobody influences has only its own effect in its outcome, yet may vary as much as any other.
    """
    if noise_is_fixed:
        return {}
    patterns: dict[str, Floats] = {"noise": np.ones(len(problem.uninfluenced))}
    seen = problem.uninfluenced[problem.data.used]
    if min(seen.sum(), (~seen).sum()) >= MIN_UNINFLUENCED_FOR_VARIANCE:
        patterns["uninfluenced"] = problem.uninfluenced.astype(float)
    return patterns
