"""The test of mixing for groups in the lag matrix.

E(Phi) is proportional to Theta Pi B Pi' Theta (Theorem 2.1), so the rows of two pure units of one group are
proportional, whatever their activity and whatever B is. The test compares a unit's tie to another group,
for each unit of its tie to its own, with that of its group's pure units. It needs no third group.
"""

import numpy as np

from latentecon.mmnar.mixing.cores import Excess, core_ties, find_pure_units, overdispersion
from latentecon.numerics.arrays import Bools, Floats

LEAST_SKEWNESS = 1e-3


def excess_in_lags(links: Floats, cores: Bools) -> Excess:
    """From the symmetric part of Phi, estimated without Phi >= 0."""
    ties, n_groups = core_ties(links, cores), cores.shape[1]

    def measure(pure: Bools) -> Excess:
        by_group = [_excess_if_pure(links, ties, cores, pure[:, k], k) for k in range(n_groups)]
        foreign = np.stack(by_group, axis=1)
        # A common shock makes the errors in one unit's links move together, which their scatter hides.
        foreign /= overdispersion(foreign[pure], margin=1)
        return Excess(foreign, foreign.max(axis=2))

    return measure(find_pure_units(measure, cores))


def _excess_if_pure(links: Floats, ties: Floats, cores: Bools, pure: Bools, group: int) -> Floats:
    """By unit and other group: the excess tie in standard errors, were every unit pure in `group`.

    A link errs because it was drawn at random and because it is estimated. Both errors show in the scatter
    of the pure units' links, which therefore gives the standard errors.
    """
    of_pure = ties[pure].mean(axis=0)
    ratios = ties[:, group] / of_pure[group]
    gaps = ties - ratios[:, None] * of_pure

    n_pure, sizes = pure.sum(), cores.sum(axis=0)
    rows = np.where(np.eye(len(links), dtype=bool)[pure], np.nan, links[pure])
    errors = rows - ratios[pure, None] * np.nanmean(rows, axis=0)
    second, third = (np.array([np.nanmean(errors[:, core] ** n) for core in cores.T]) for n in (2, 3))
    tie_variances = np.maximum(second, np.finfo(float).eps ** 2) / sizes * (n_pure + 1) / (n_pure - 1)
    variances = tie_variances + (of_pure / of_pure[group]) ** 2 * tie_variances[group]
    # A unit with more links than the pure units have on average may have noisier ties too.
    scores = gaps / np.sqrt(variances * np.maximum(ratios, 1)[:, None])

    # A count of rare links is skewed. Wilson and Hilferty's cube root makes it nearly normal.
    skewness = np.maximum(third / sizes**2 / variances**1.5, LEAST_SKEWNESS)
    above = 6 / skewness * (np.cbrt(1 + skewness * np.maximum(scores, 0) / 2) - 1)
    excess = np.where(scores > 0, above, scores) + skewness / 6
    excess[:, group] = -np.inf
    return excess
