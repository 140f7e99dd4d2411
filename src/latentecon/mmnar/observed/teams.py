"""The noise in a network whose links come in teams: each paper, board or deal links all its members.

Teams make triangles, and triangles skew the eigenvalues of the noise upwards, so that the most negative one
says nothing of the most positive. They follow Marchenko and Pastur's law, whose upper edge is
m1 + m3 / m2 + 2 sqrt(m2), where m1 is their mean and m2 and m3 their central moments. Without teams m3 is 0.
"""

from typing import Any

import numpy as np
from scipy import sparse

from latentecon.mmnar.thresholds import TEAMS_Z
from latentecon.numerics.arrays import Floats

MOST_NODES_READ = 1000  # a larger network's moments are those of a random sample of its nodes


def with_teams_evened_out(links: Any) -> Any:
    """Each link over the root of one plus the number of neighbours that its ends share.

    That number is about the size of their team. Every team then adds as much noise to each of its members,
    and one large team no longer stands out like a group. Where most pairs are linked, no team shows.
    """
    size = links.shape[0]
    if (links != 0).sum() > size**2 / 2:
        return links
    linked = sparse.csr_array(links != 0, dtype=float)
    parts = (linked[start : start + MOST_NODES_READ] for start in range(0, size, MOST_NODES_READ))
    shared = sparse.vstack([(rows @ linked) * rows for rows in parts], format="csr")
    return sparse.csr_array(links) * (shared + linked).power(-0.5)


class Triangles:
    """The diagonals of A^2 and A^3, whose sums are those of the eigenvalues' squares and cubes."""

    def __init__(self, network: Any) -> None:
        self.size = network.shape[0]
        self.nodes = np.random.default_rng(0).permutation(self.size)[:MOST_NODES_READ]
        rows = network[self.nodes]
        self.squares, self.cubes = (rows * rows).sum(), ((rows @ network) * rows).sum()
        # The standard error of m3 without teams. Each triangle enters the sum of cubes six times.
        variance = 6 * (((rows * rows) @ (network * network)) * (rows * rows)).sum()
        self.chance = np.sqrt(variance) / len(self.nodes)

    def too_common(self, values: Floats, vectors: Floats) -> bool:
        """Whether there are clearly more triangles than the groups with these eigenvalues explain."""
        return len(values) < self.size and self._moments(values, vectors)[2] > TEAMS_Z * self.chance

    def count_above_noise(self, values: Floats, vectors: Floats, margin: float) -> int:
        """The most of these leading eigenvalues that exceed `margin` times the edge of all the others."""
        count = len(values)
        if not self.too_common(values, vectors):
            return count
        while count > 1:
            mean, second, third = self._moments(values[:count], vectors[:, :count])
            if second <= 0 or values[count - 1] > margin * (mean + third / second + 2 * np.sqrt(second)):
                break
            count -= 1
        return count

    def _moments(self, values: Floats, vectors: Floats) -> tuple[float, float, float]:
        """m1, m2 and m3 of the eigenvalues other than `values`. With those, they add up to zero."""
        shares = (vectors[self.nodes] ** 2).sum(axis=0)
        sums = np.array([0, self.squares, self.cubes]) - [shares @ values**power for power in (1, 2, 3)]
        mean, square, cube = sums / (len(self.nodes) - shares.sum())
        return mean, square - mean**2, cube - 3 * mean * square + 2 * mean**3
