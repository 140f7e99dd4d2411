"""How the units were sampled: their weights, and the clusters that are independent of one another."""

from dataclasses import dataclass

import numpy as np

from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.within_units import unit_sums


@dataclass(frozen=True)
class Sampling:
    """`weights` have mean one. Without `clusters` each unit is its own."""

    weights: Floats
    clusters: Ints | None = None

    @property
    def n_clusters(self) -> int:
        """The number of independent pieces."""
        return len(self.weights) if self.clusters is None else int(self.clusters.max()) + 1

    def by_cluster(self, terms: Floats) -> Floats:
        """Add up the units' terms, of any shape, by cluster."""
        if self.clusters is None:
            return terms
        totals = unit_sums(self.clusters, terms.reshape(len(terms), -1), self.n_clusters)
        return totals.reshape(self.n_clusters, *terms.shape[1:])

    def reweighted(self, factors: Floats) -> Floats:
        """Return the units' weights when each cluster counts `factors` times."""
        return self.weights * (factors if self.clusters is None else factors[self.clusters])

    def nests(self, groups: Ints) -> bool:
        """Say whether nearly every group lies within one cluster."""
        if self.clusters is None:
            return False
        return len(np.unique(groups * self.n_clusters + self.clusters)) <= 1.05 * len(np.unique(groups))
