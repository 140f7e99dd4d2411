"""Whether groups are real: how many a network shows, and whether those of one half return in the other."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from latentecon.errors import IdentificationWarning, StabilityWarning
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.checks import held_out
from latentecon.mmnar.problem import MAX_GROUPS, Fit, Problem, Settings
from latentecon.mmnar.steps import spectrum
from latentecon.mmnar.steps.alignment import aligned, matching_order
from latentecon.mmnar.thresholds import FEWEST_MEMBERS, REPLICABLE, STEADY, WEAK_GROUP
from latentecon.numerics.arrays import Floats

Estimator = Callable[[Problem, Settings], Fit]
"""A recipe's `fit`."""


class Evidence:
    """What the two halves of `sample` say about the groups that `estimator` finds, up to `max_groups`."""

    def __init__(self, sample: Sample, estimator: Estimator, settings: Settings, max_groups: int) -> None:
        self.sample, self.estimator, self.settings = sample, estimator, settings
        self.halves, self.n_series = sample.halves, int(sample.varies_in_both_halves.sum())
        self.max_groups = min(max_groups, self.n_series)
        self._memberships: dict[int, tuple[Floats, Floats]] = {}
        self._fits: dict[int, Fit] = {}

    @cached_property
    def testable(self) -> bool:
        return self.sample.halves_identify(self.settings.first_step)

    @cached_property
    def n_groups(self) -> int:
        """How many groups stand clear of the noise. One means that there are none."""
        if self._n_plausible < 2:
            return next(
                (size for size in range(self.max_groups, 1, -1) if self.clear_despite_change(size)), 1
            )
        if self.settings.network == "shocks":
            return self._n_plausible
        return max(spectrum.count_groups(self._lag_network(self.sample), self._n_plausible), 1)

    @cached_property
    def _n_plausible(self) -> int:
        """The same without the spectrum's margin: it takes less to accept a user's K than to choose it."""
        if not self.testable:
            return 1
        if shocks := self.settings.network == "shocks":
            links = networks = self._shock_links
            most = self.max_groups
        else:
            # Links drawn at random are the same in both halves; only the spectrum tells them from groups.
            most = spectrum.count_groups(self._lag_network(self.sample), self.max_groups, margin=0)
            if most < 2:
                return 1
            links = [held_out.off_diagonal(half.links(self.settings.unrestricted)) for half in self.halves]
            networks = [self._lag_network(half) for half in self.halves]
        directions = [spectrum.leading_eigenpairs(network, most)[1] for network in networks]
        for size in range(2, most + 1):
            leading = [vectors[:, :size] for vectors in directions]
            if not held_out.dimension_returns(leading, links, correlations=shocks):
                return size - 1
        return most

    def clear_despite_change(self, n_groups: int) -> bool:
        """Whether these groups in the shocks stand clear only once change over time is not taken for noise.

        A common factor whose loadings change would do so too, so their memberships must be steadier.
        """
        if self.settings.network != "shocks" or not self.testable or n_groups <= self._n_plausible:
            return False
        if n_groups > self.max_groups or n_groups > self._n_clear_in_each_half:
            return False
        return bool(self.replicability(n_groups).min() >= STEADY) and self._too_small_group(n_groups) is None

    @cached_property
    def _n_clear_in_each_half(self) -> int:
        links = self._shock_links
        if not held_out.signs_agree(*links):  # the shocks are not even correlated
            return 1
        noise = [held_out.sampling_noise(half.shocks(self.settings.unrestricted)) for half in self.halves]
        directions = [spectrum.leading_eigenpairs(network, self.max_groups)[1] for network in links]
        for size in range(self._n_plausible + 1, self.max_groups + 1):
            leading = [vectors[:, :size] for vectors in directions]
            if not held_out.dimension_returns(leading, links, correlations=True, noise=noise):
                return size - 1
        return self.max_groups

    def _lag_network(self, part: Sample) -> Floats:
        return spectrum.normalised_network(part.links(self.settings.first_step))

    def replicability(self, n_groups: int, reference: Floats | None = None) -> Floats:
        """For each group, the correlation between the halves' memberships; in the order of `reference`."""
        if not self.testable or n_groups > self.n_series:
            return np.full(n_groups, np.nan)
        if n_groups not in self._memberships:
            early, late = (self.fit_to(half, n_groups).memberships for half in self.halves)
            self._memberships[n_groups] = early, aligned(late, early)
        early, late = self._memberships[n_groups]
        found = correlations(early, late)
        if reference is None:
            return found
        return found[matching_order(early + late, reference[self.sample.varies_in_both_halves])]

    def best_size(self) -> int:
        """The most groups that stand clear and return, if possible with none weak. At least 2."""
        for floor in (max(WEAK_GROUP, self._chance), self._chance):
            for size in range(self.n_groups, 1, -1):
                if self._too_small_group(size) is None and _replicable(self.replicability(size), floor):
                    return size
        return max(self.n_groups, 2)

    def has_more_than_allowed(self) -> bool:
        """Whether the count of groups would go on beyond `max_groups`."""
        if self.n_groups < self.max_groups:
            return False
        wider = Evidence(self.sample, self.estimator, self.settings, self.max_groups + 1)
        return wider.n_groups > self.max_groups

    def fit(self, n_groups: int) -> Fit:
        """That of the whole sample."""
        if n_groups not in self._fits:
            self._fits[n_groups] = self.fit_to(self.sample, n_groups)
        return self._fits[n_groups]

    def fit_to(self, part: Sample, n_groups: int) -> Fit:
        return self.estimator(Problem(part), replace(self.settings, n_groups=n_groups))

    def _too_small_group(self, n_groups: int) -> int | None:
        """The number of a group with too few members, by either of two counts.

        One is of the series whose main group it is, and the other of those nearer to its top weight than to
        its mean weight.
        """
        weights = self.fit(n_groups).memberships
        members = np.bincount(weights.argmax(axis=1), minlength=n_groups)
        if self._fewest_members(n_groups) == FEWEST_MEMBERS:
            near_top = (weights >= (weights.max(axis=0) + weights.mean(axis=0)) / 2).sum(axis=0)
            members = np.minimum(members, near_top)
        return int(members.argmin()) + 1 if members.min() < self._fewest_members(n_groups) else None

    def _fewest_members(self, n_groups: int) -> int:
        """In a small panel a pair is a fair share. One series is never a group."""
        return FEWEST_MEMBERS if self.sample.current.shape[1] >= 2 * FEWEST_MEMBERS * n_groups else 2

    @property
    def _chance(self) -> float:
        """Two standard errors of the correlation between unrelated memberships."""
        return min(2 / self.n_series**0.5, REPLICABLE)

    @cached_property
    def _shock_links(self) -> list[Floats]:
        return held_out.shock_links(self.sample, self.settings.unrestricted)

    def warning(self, by_group: Floats, other_recipe: str | None, *, searched_both: bool) -> Warning | None:
        """What is wrong, if anything, with a fit whose groups have this replicability."""
        size, found = len(by_group), max(self._n_plausible, self.n_groups)
        cure = "more periods" if searched_both else "network='auto'"
        cure = f"recipe='{other_recipe}'" if other_recipe else cure
        if np.isnan(by_group).any():
            return StabilityWarning(
                "Each half of the periods is too short, or too nearly collinear, for a VAR of its own, so "
                f"nothing shows that the groups are real. Try {cure}."
            )
        if self.n_groups < 2:
            where = "lags or its shocks" if searched_both else self.settings.network
            return IdentificationWarning(
                f"The panel shows no groups in its {where}: nothing but what all series share stands clear "
                f"of the noise. Do not interpret the {size} that are fitted. Try {cure}."
            )
        if found < size and not self.clear_despite_change(size):
            return IdentificationWarning(
                f"Only {found} of the {size} groups stand clear of the noise. Fit {found}, or try {cure}."
            )
        if not _replicable(by_group, self._chance):
            return StabilityWarning(
                "The groups of one half of the periods do not return in the other: the memberships "
                f"correlate {by_group.mean():.2f} on average and {by_group.min():.2f} for group "
                f"{by_group.argmin() + 1}, and should reach {REPLICABLE:.2f} and {self._chance:.2f}. "
                f"They are noise, or change over time. Fit another number of groups, or try {cure}."
            )
        if small := self._too_small_group(size):
            return IdentificationWarning(
                f"Group {small} rests on fewer than {self._fewest_members(size)} series, and may be no more "
                "than an odd series, or one strong link, as between two shares of a firm. Drop that series "
                "or one of the two, or fit fewer groups."
            )
        return None


def more_groups_than_allowed(max_groups: int) -> Warning:
    cure = (
        f"Raise max_groups, to {MAX_GROUPS} at most"
        if max_groups < MAX_GROUPS
        else "No more can be fitted: split the units, or set n_groups for a coarser picture"
    )
    return IdentificationWarning(
        f"More than max_groups={max_groups} groups stand clear of the noise, so the cap and not the data set "
        f"their number. {cure}. A map, which has no distinct groups, looks like this too."
    )


def _replicable(by_group: Floats, floor: float) -> bool:
    return bool(by_group.mean() >= REPLICABLE and by_group.min() >= floor)


def correlations(first: Floats, second: Floats) -> Floats:
    """Column by column; zero for a column that does not vary."""
    first, second = first - first.mean(axis=0), second - second.mean(axis=0)
    sizes = np.linalg.norm(first, axis=0) * np.linalg.norm(second, axis=0)
    return ((first * second).sum(axis=0) / np.maximum(sizes, 1e-12)).clip(-1, 1)


def choose_network(lags: Evidence, shocks: Evidence, n_groups: int | None) -> Evidence:
    """Of the networks that show groups, the one whose groups return better. If neither does, the paper's."""
    if shocks.n_groups < 2:
        return lags
    if lags.n_groups < 2:
        return shocks
    return max(lags, shocks, key=lambda one: one.replicability(n_groups or one.best_size()).mean())
