"""What can make the groups of an observed network misleading."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from latentecon.errors import AssumptionWarning, IdentificationWarning
from latentecon.mmnar.observed.counting import count_observed_groups
from latentecon.mmnar.thresholds import DOMINANT_SHARE
from latentecon.numerics.arrays import Floats


def negative_share(links: Any) -> float:
    """The share of the links' absolute weight that is negative."""
    total = abs(links).sum()
    return float((total - links.sum()) / (2 * total)) if total else 0.0


def is_bipartite(links: Any) -> bool:
    """Whether the nodes form two sides with no link inside either, so that no cycle has an odd length."""
    from scipy.sparse.csgraph import connected_components

    if not 0 < (links != 0).sum() <= links.shape[0] ** 2 / 2:
        return False
    linked = sparse.csr_array(links != 0)
    doubled = sparse.block_array([[None, linked], [linked, None]])
    return bool(connected_components(doubled)[0] == 2 * connected_components(linked)[0])


def negative_links(share: float, *, kept: bool) -> Warning:
    outcome = "The memberships cannot be trusted" if kept else "They were left out"
    return AssumptionWarning(
        f"Negative links are not supported, and they carry {share:.0%} of this network's weight. "
        f"{outcome}. If they mark nodes of different groups, set them to 0 yourself; if only a link's "
        "strength matters, pass its absolute value."
    )


def groups_within_noise(n_clear: int, n_groups: int, *, teams: bool) -> Iterator[Warning]:
    """`teams` says that more groups would stand clear if small dense clusters were not counted as noise."""
    if teams and n_clear < 2:
        yield IdentificationWarning(
            "No groups stand clear of the network's many small dense clusters. Either those are chance "
            "teams and there are no groups, or they are the groups, such as laboratories, and too many and "
            f"small to count. The {n_groups} that are fitted may join clusters arbitrarily: do not interpret "
            "them without other evidence."
        )
    elif n_clear < n_groups:
        yield IdentificationWarning(
            f"Only {n_clear} of the {n_groups} groups stand clear of the noise in the network's eigenvalues. "
            "The rest may be chance: compare with a fit of fewer groups."
            if n_clear > 1
            else "No groups stand clear of the noise in the network's eigenvalues: random links would give "
            "memberships like these, and so would links that run mainly between groups. Do not interpret "
            "them."
        )


def lone_nodes(memberships: Floats) -> Iterator[Warning]:
    sizes = np.bincount(memberships.argmax(axis=1), minlength=memberships.shape[1])
    if sizes.min() < 2:
        yield IdentificationWarning(
            f"Group {sizes.argmin() + 1} is the main group of {sizes.min()} node(s), so it is no group. Fit "
            "fewer groups, or use recipe='recommended' if you have not."
        )


def dominant_links(links: Any, n_clear: int, max_groups: int) -> Iterator[Warning]:
    """If the heaviest 1% of the links dominate, the weights' fourth roots must show as many groups."""
    links = abs(sparse.csr_array(links))
    heaviest = np.sort(links.data)[links.nnz - links.nnz // 100 :]
    if heaviest.sum() <= DOMINANT_SHARE * links.sum():
        return
    n_in_roots = count_observed_groups(links.power(0.25), max_groups).n_groups
    if n_in_roots != n_clear:
        yield AssumptionWarning(
            "A few links carry much of the weight, as in trade flows, and they can hide groups or pass for "
            f"them. The weights show {n_clear} clear group(s), and their fourth roots {n_in_roots}. Raise "
            "the weights to the power 0.25, and fit again."
        )
