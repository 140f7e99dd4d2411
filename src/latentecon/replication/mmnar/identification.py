"""Theorem 2.2 says that E(Phi) fixes the memberships. This builds two sets of parameters with one E(Phi)."""

from typing import NamedTuple

import numpy as np

from latentecon.mmnar import paper, problem
from latentecon.mmnar.simulation import link_probabilities
from latentecon.mmnar.steps.alignment import membership_loss
from latentecon.numerics.arrays import Floats
from latentecon.replication.scoring.claims import Measure

SCALES = (1.0, 1.6, 1.0)


class Parameters(NamedTuple):
    """Pi, B and the diagonal of Theta."""

    memberships: Floats
    interactions: Floats
    activity: Floats

    def meets_assumption(self) -> bool:
        """Assumption 2.1: B is positive definite, each group has a pure node, and theta averages 1."""
        definite = np.linalg.eigvalsh(self.interactions).min() > 0
        anchored = np.isclose(self.memberships.max(axis=0), 1).all()
        return bool(definite and anchored and self.activity.min() > 0 and np.isclose(self.activity.mean(), 1))

    def rescaled(self, scales: Floats) -> "Parameters":
        """Scale the columns of Pi, bring its rows back to a sum of 1, and absorb both in Theta and B."""
        sums = self.memberships @ scales
        activity = self.activity * sums
        interactions = activity.mean() ** 2 * self.interactions / np.outer(scales, scales)
        return Parameters(self.memberships * scales / sums[:, None], interactions, activity / activity.mean())


def identification_measure(scales: tuple[float, ...] = SCALES) -> Measure:
    """The largest gap between the two sets' memberships, or 0 if the second is no counterexample."""
    profiles = np.vstack([[0.5, 0.5, 0], [0, 0.5, 0.5], np.eye(3)])  # those of Section 3.1
    first = Parameters(np.tile(profiles, (24, 1)), 0.01 + 0.24 * np.eye(3), np.ones(120))
    second = first.rescaled(np.array(scales))
    expected = link_probabilities(*first)
    same_mean = np.allclose(expected, link_probabilities(*second), rtol=0, atol=1e-12)
    if not (same_mean and first.meets_assumption() and second.meets_assumption()):
        return Measure(0.0)
    found = paper.memberships(expected, problem.Settings(3)).memberships
    equal, unequal = (membership_loss(found, each.memberships) for each in (first, second))
    before, after = (", ".join(f"{w:.3g}" for w in each.memberships[0]) for each in (first, second))
    finding = (
        f"Two sets of parameters meet Assumption 2.1 and give the same E(Φ), yet a unit is ({before}) in one "
        f"and ({after}) in the other. Given that E(Φ), Algorithm 1 has a loss of {equal:.3f} against the set "
        f"whose B has an equal diagonal, and {unequal:.3f} against the other."
    )
    return Measure(float(np.abs(first.memberships - second.memberships).max()), finding=finding)
