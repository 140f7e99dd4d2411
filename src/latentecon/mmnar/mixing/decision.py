"""Which test of mixing suits a fit, if any does, and what it finds."""

from dataclasses import dataclass

import numpy as np

from latentecon.mmnar.autoregression import var
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.mixing.cores import Excess, core_ties, find_cores
from latentecon.mmnar.mixing.lags import excess_in_lags
from latentecon.mmnar.mixing.shocks import excess_in_shocks
from latentecon.mmnar.thresholds import DEPARTURE_Z, FEWEST_MEMBERS, MIXING_LEVEL
from latentecon.numerics.arrays import Bools, Floats, Ints
from latentecon.released.forwarding import old_names

NO_WEIGHT = 1e-9  # rounding error

__getattr__ = old_names(__name__)


@dataclass(frozen=True)
class Mixing:
    """The outcome of the test. Where there is none, `obstacle` says why, and the p-values are NaN."""

    pvalues_by_group: Floats
    """By unit and group, for "belongs to this group only"."""
    other_groups: Ints
    """By unit, counted from 0; -1 for a unit with all its weight on one group."""
    obstacle: str = ""
    graded: bool = False
    """Whether even the cores' members differ in their ties to other groups, which pure units would not."""

    @classmethod
    def untested(cls, shape: tuple[int, ...], obstacle: str) -> "Mixing":
        return cls(np.full(shape, np.nan), np.zeros(shape[0], dtype=int), obstacle)

    @property
    def pvalues(self) -> Floats:
        """A unit is mixed only if it is pure in no group, so the largest p-value counts."""
        return self.pvalues_by_group.max(axis=1)

    def n_beyond_doubt(self) -> int:
        return count_beyond_doubt(self.pvalues)


def count_beyond_doubt(pvalues: Floats) -> int:
    """By Holm's method, which calls any pure unit mixed in at most 5% of panels."""
    ordered = np.sort(pvalues)
    return int(np.logical_and.accumulate(ordered * np.arange(len(ordered), 0, -1) <= MIXING_LEVEL).sum())


def examine_mixing(
    panel: Floats, phi: Floats, covariance: Floats, memberships: Floats, *, network: str, ridge_weight: float
) -> Mixing:
    """Test every unit. `phi`, N x Np, and `covariance` are those of the VAR without Phi >= 0."""
    cores = find_cores(memberships)
    if cores is None:
        obstacle = f"a group has fewer than {FEWEST_MEMBERS} members to compare a unit with. Fit fewer groups"
        return Mixing.untested(memberships.shape, obstacle)
    deviations = np.sqrt(np.diag(covariance))
    correlations = covariance / np.outer(deviations, deviations)
    if network == "lags" and not _groups_share_shocks(correlations, cores, len(panel)):
        # In units of the shocks, which have one variance in Definition 2.1.
        links = var.by_lag(phi).sum(axis=0) * np.outer(1 / deviations, deviations)
        return _outcome(excess_in_lags((links + links.T) / 2, cores), memberships)
    if memberships.shape[1] < 3:
        obstacle = (
            "with two groups that share shocks, a mixed unit looks just like a pure one that follows the "
            "market more closely. The test needs three groups or more"
        )
        return Mixing.untested(memberships.shape, obstacle)
    sample = Sample.of_panel(panel, phi.shape[1] // len(phi))
    shocks = (sample.current - sample.lagged @ phi.T) / deviations
    n_regressors = round((1 - ridge_weight) * (phi.shape[1] + 1))
    excess = excess_in_shocks(shocks - shocks.mean(axis=0), memberships, cores, n_regressors)
    return _outcome(excess, memberships)


def _groups_share_shocks(correlations: Floats, cores: Bools, n_periods: int) -> bool:
    """Whether the cores' mean correlations have K clear dimensions.

    Persistent factors put groups into the lags as well. A pure unit's row of Phi then depends on its market
    loading, which only the test for shocks allows for.
    """
    between = cores.T @ core_ties(correlations, cores) / cores.sum(axis=0)[:, None]
    return bool(np.linalg.eigvalsh(between)[0] > DEPARTURE_Z / np.sqrt(n_periods))


def _outcome(excess: Excess, memberships: Floats) -> Mixing:
    """The other group is that of a unit's second largest weight, if it has one."""
    second = np.argsort(-memberships, axis=1, kind="stable")[:, 1]
    has_weight = memberships[np.arange(len(second)), second] > NO_WEIGHT
    other_groups = np.where(has_weight, second, -1)
    return Mixing(excess.pvalues(), other_groups, graded=excess.graded)
