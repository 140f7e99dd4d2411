"""What the two tests of mixing share: each group's core, and the step from excess ties to p-values."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from latentecon.mmnar.thresholds import CORE_WEIGHT, FEWEST_MEMBERS, PURE_UNIT_Z
from latentecon.numerics.arrays import Bools, Floats

MOST_ROUNDS = 10
MEDIAN_OF_HALF_NORMAL = 0.6745
MEDIAN_ERROR = 1.17  # over the root of n, the relative standard error of the median of n half-normal draws


class Excess(NamedTuple):
    """Evidence against "unit i belongs to group k only"."""

    foreign: Floats
    """By i, k and l: the excess tie to group l, standard normal if that is true; -inf where l is k."""
    against: Floats
    """By i and k: the largest of these, or other evidence on the same scale."""
    graded: bool = False
    """Whether even the cores' members differ in their ties to other groups, which pure units would not."""

    def pvalues(self) -> Floats:
        """By i and k, with Bonferroni's allowance for the K - 1 other groups."""
        from scipy.special import ndtr

        return np.minimum((self.against.shape[1] - 1) * ndtr(-self.against), 1.0)


def find_cores(memberships: Floats) -> Bools | None:
    """By unit and group: members with three quarters of the third largest weight. None if a group is tiny."""
    is_main = memberships.argmax(axis=1)[:, None] == np.arange(memberships.shape[1])
    if is_main.sum(axis=0).min() < FEWEST_MEMBERS:
        return None
    weights = np.where(is_main, memberships, 0)
    return weights >= CORE_WEIGHT * np.sort(weights, axis=0)[-FEWEST_MEMBERS]


def core_ties(links: Floats, cores: Bools) -> Floats:
    """By unit and group: the mean link with the core's members, other than the unit itself."""
    return (links @ cores - np.diag(links)[:, None] * cores) / (cores.sum(axis=0) - cores)


def likeliest_groups(against: Floats) -> Bools:
    """By unit and group: the one in which there is least evidence against its being pure."""
    return against.argmin(axis=1)[:, None] == np.arange(against.shape[1])


def find_pure_units(measure: Callable[[Bools], Excess], cores: Bools) -> Bools:
    """By unit and group: those in which `measure` finds no excess, when it compares all units with them.

    The cores are only the start. They were chosen for their weak ties to other groups, so beside them the
    other pure units would look mixed; and some of their members may be mixed.
    """
    pure = cores
    for _ in range(MOST_ROUNDS):
        excess = measure(pure)
        found = likeliest_groups(excess.against) & (excess.against < PURE_UNIT_Z)
        found = np.where(found.sum(axis=0) >= FEWEST_MEMBERS, found, pure)
        if (found == pure).all():
            break
        pure = found
    return pure


def overdispersion(excess_of_pure: Floats, margin: float) -> float:
    """The factor, at least 1, by which pure units scatter more widely than their standard errors say.

    Mixing pushes an excess up, so the factor is read from those below zero. It is lowered by `margin`
    standard errors of its own.
    """
    shortfalls = -excess_of_pure[np.isfinite(excess_of_pure) & (excess_of_pure < 0)]
    if not len(shortfalls):
        return 1.0
    scale = np.median(shortfalls) / MEDIAN_OF_HALF_NORMAL
    return max(1.0, float(scale / (1 + margin * MEDIAN_ERROR / np.sqrt(len(shortfalls)))))
