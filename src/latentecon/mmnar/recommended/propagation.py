"""Posterior mean memberships of a sparse network, from the likelihood of its links.

With few links a node, the noise in an eigenvector is far from normal, and says little of how sure each
node's group is. So the links are modelled directly. Given the degrees d, the count of links between i and j
is Poisson with a mean proportional to d_i d_j w_i' C w_j. Here w_i holds the shares of i's links that it owes
to each group, and C is the groups' affinity. This is the model of Mixed-SCORE, with memberships proportional
to w_ik sqrt(C_kk). Each w_i is one of a fixed set of points on the simplex.

The posterior comes from belief propagation, and C and the prior from EM (Decelle, Krzakala, Moore and
Zdeborova 2011, "Asymptotic analysis of the stochastic block model for modular networks"). The mean is linear
in w_j, so a message from j to i is just the expectation of w_j given all links but the one between them.

The rounds are counted, not run to convergence. The links barely tell purer nodes from more distinct groups,
and along that ridge more rounds add time and no accuracy.
"""

from collections.abc import Sequence
from itertools import combinations, pairwise
from math import comb

import numpy as np
from scipy import sparse

from latentecon.numerics.arrays import Floats, Ints

TRIAL_ROUNDS = 10  # from each start; only the likeliest goes on
MORE_ROUNDS = 25
DAMPING = 0.3  # the share of a message that is kept, since messages that move at once can oscillate
DOUBT_AT_START = 0.2
PRIOR_NODES = 10  # imagined nodes, spread evenly, that keep a small network's prior from collapsing
SMALLEST_AFFINITY = 1e-4  # as a share of that of random links
SMALLEST_AFFINITY_AT_START = 0.05  # EM multiplies, so it is slow to leave zero
CELLS_IN_A_BLOCK = 200_000
CORNER = 0  # among the kinds of point


def posterior_memberships(links: sparse.csr_array, starts: Sequence[Floats]) -> Floats:
    """Memberships from symmetric counts of `links` without self-links, and one or more rough estimates."""
    trials = [Beliefs(links, start) for start in starts]
    best = max(trials, key=lambda beliefs: beliefs.improve(TRIAL_ROUNDS))
    best.improve(MORE_ROUNDS)
    return best.memberships()


def simplex_points(n_groups: int) -> tuple[Floats, Ints]:
    """The corners, some 40 points on the edges and as many inside; and which of the three each point is."""
    corners = np.eye(n_groups)
    per_edge = int(np.clip(40 // comb(n_groups, 2), 1, 9))
    steps = np.arange(1, per_edge + 1)[:, None] / (per_edge + 1)
    parts = [corners, np.vstack([steps * a + (1 - steps) * b for a, b in combinations(corners, 2)])]
    if n_groups > 2:
        draws = np.random.default_rng(0).dirichlet(np.ones(n_groups), 40 // n_groups)
        parts.append(np.vstack([np.roll(draws, shift, axis=1) for shift in range(n_groups)]))
    return np.vstack(parts), np.repeat(range(len(parts)), list(map(len, parts)))


class Beliefs:
    """One run. Each link is listed in both directions, in the order of the nodes that receive the message."""

    def __init__(self, links: sparse.csr_array, start: Floats) -> None:
        self.links, self.degrees = links, links.sum(axis=1)
        self.receivers = np.repeat(np.arange(len(start)), np.diff(links.indptr))
        self.reverse = np.lexsort((self.receivers, links.indices))
        self.points, self.kinds = simplex_points(start.shape[1])

        self.means = (1 - DOUBT_AT_START) * start + DOUBT_AT_START / start.shape[1]
        self.messages = self.means[links.indices]
        self.prior = self._prior(np.zeros(len(self.points)))
        self.probabilities = np.empty((len(start), len(self.points)), np.float32)
        # By least squares. The plain count of links between groups would blur C wherever nodes are mixed.
        inverse = np.linalg.pinv(start.T @ (self.degrees[:, None] * start))
        affinity = inverse @ start.T @ (links @ start) @ inverse * self.degrees.sum()
        self.affinity = np.maximum(affinity, SMALLEST_AFFINITY_AT_START)

        per_block = CELLS_IN_A_BLOCK // len(self.points)
        cuts = np.searchsorted(links.indptr, np.arange(0, links.nnz, per_block))
        self.blocks = list(pairwise(np.unique([*cuts, len(start)])))

    def improve(self, n_rounds: int) -> float:
        """Pass messages and update C and the prior. Returns Bethe's approximation to the log likelihood."""
        for _ in range(n_rounds):
            of_nodes = self._pass_messages()
            of_links = self._update_affinity()
            self.prior = self._prior(self.probabilities.sum(axis=0, dtype=float))
        return of_nodes - of_links / 2

    def memberships(self) -> Floats:
        candidates = self.points * np.sqrt(np.diag(self.affinity))
        means = self.probabilities @ (candidates / candidates.sum(axis=1, keepdims=True))
        return means / means.sum(axis=1, keepdims=True)

    def _group_shares(self) -> Floats:
        """Each group's share of all the ends of links."""
        return np.maximum(self.degrees @ self.means / self.degrees.sum(), 1e-9)

    def _pass_messages(self) -> float:
        """Node i's posterior is prior(w) times the product over its links of w' C m_ji / w' C shares."""
        pull = self.affinity @ self.points.T
        log_expected = np.log(self._group_shares() @ pull)
        pull, points = pull.astype(np.float32), self.points.astype(np.float32)
        sent, loglik = np.empty_like(self.messages), 0.0
        for first, last in self.blocks:
            starts = self.links.indptr[first : last + 1]
            block = slice(starts[0], starts[-1])
            evidence = np.log(self.messages[block].astype(np.float32) @ pull)
            evidence *= self.links.data[block, None].astype(np.float32)
            by_node = (np.ones(len(evidence), np.float32), np.arange(len(evidence)), starts - starts[0])
            logs = sparse.csr_array(by_node, (last - first, len(evidence))) @ evidence
            logs += np.log(self.prior) - self.degrees[first:last, None] * log_expected
            self.probabilities[first:last], log_totals = _normalised(logs)
            sent[block] = _normalised(logs[self.receivers[block] - first] - evidence)[0] @ points
            loglik += log_totals.sum(dtype=float)
        self.means = DAMPING * self.means + (1 - DAMPING) * self.probabilities @ self.points
        self.messages = DAMPING * self.messages + (1 - DAMPING) * sent[self.reverse]
        return loglik

    def _update_affinity(self) -> float:
        """C becomes the expected share of links between two groups, over what random links would give."""
        returned, counts = self.messages[self.reverse], self.links.data
        chances = np.einsum("lk,lk->l", returned @ self.affinity, self.messages)
        between = self.affinity * ((returned * (counts / chances)[:, None]).T @ self.messages) / counts.sum()
        shares = self._group_shares()
        self.affinity = np.maximum(between / np.outer(shares, shares), SMALLEST_AFFINITY)
        return float(counts @ np.log(chances))

    def _prior(self, n_nodes: Floats) -> Floats:
        """From the expected nodes at each point. It is even over the edges, and over the interior."""
        sizes = np.bincount(self.kinds)[self.kinds]
        counts = n_nodes + PRIOR_NODES / (sizes * (self.kinds.max() + 1))
        pooled = np.where(self.kinds == CORNER, counts, np.bincount(self.kinds, counts)[self.kinds] / sizes)
        return pooled / pooled.sum()


def _normalised(logs: Floats) -> tuple[Floats, Floats]:
    """Each row as probabilities, and the log of its sum."""
    top = logs.max(axis=1, keepdims=True)
    odds = np.exp(np.maximum(logs - top, -60))  # smaller numbers slow single precision down
    totals = odds.sum(axis=1, keepdims=True)
    return odds / totals, top + np.log(totals)
