"""The test of mixing for groups that share shocks.

Let e[i] = m[i] f + g[i] h[k] + noise for a pure unit of group k, with a market factor f and uncorrelated
group factors h. Its tie to the core of another group l is then m[i] times that core's market loading,
whatever g[i] is. So its K - 1 ties to other groups are proportional to those of core k, and the test
looks for a departure from that proportion. With two groups there is one such tie, and nothing to test.

If two groups' factors correlate, the ties between them also grow with g[i]. The ties of a group's pure
units still lie in a plane, spanned by those of f and of h[k], but it is tilted: their departures from the
proportion are linear in their relative market loadings. The test estimates that slope and takes it out.
"""

from typing import NamedTuple

import numpy as np

from latentecon.mmnar.mixing.cores import Excess, find_pure_units, likeliest_groups, overdispersion
from latentecon.mmnar.thresholds import DEPARTURE_Z
from latentecon.numerics.arrays import Bools, Floats, Ints

FEWEST_BLOCKS = 20
TINY = np.finfo(float).tiny


class Departures(NamedTuple):
    """How the units' ties to the other groups depart from the proportion in one group's pure units."""

    by_block: Floats
    """By block of periods, unit and other group. Their mean is the estimate, and their scatter its error."""
    loadings: Floats
    """By unit: its market loading for its tie to the group, as a share above that of the pure units."""
    slopes: Floats
    """By block and other group: that of the pure units' departures on their loadings, if those differ."""
    unfitted: Floats
    """By other group: the variance from the part of a market loading that is not fitted."""


def excess_in_shocks(shocks: Floats, memberships: Floats, cores: Bools, n_regressors: int) -> Excess:
    """From the VAR's standardised residuals, T x N, whose fit used up `n_regressors` degrees of freedom."""
    shocks = _aligned_signs(shocks, memberships.argmax(axis=1), cores)
    ties = _ties_by_block(_downweight_turbulence(shocks, cores), cores)
    inflation = len(shocks) / (len(shocks) - n_regressors)
    n_groups = cores.shape[1]

    def measure(pure: Bools) -> Excess:
        by_group = [_departures(ties, pure[:, k], cores[:, k], k) for k in range(n_groups)]
        slope_share = _reliability([departures.slopes for departures in by_group])
        foreign = [_excess_if_pure(departures, slope_share, k) for k, departures in enumerate(by_group)]
        return _with_own_ties(np.stack(foreign, axis=1) / np.sqrt(inflation))

    # All pure units make the sharper comparison. A core defines its group, so its members are held to it.
    pure = find_pure_units(measure, cores)
    beside_pure, against, _ = measure(pure)
    foreign = np.where(cores[:, :, None], measure(cores).foreign, beside_pure)
    # The model is not exact, so the errors are widened to the scatter of the units that should fit it.
    scale = overdispersion(beside_pure[likeliest_groups(against) & (against < DEPARTURE_Z)], margin=0)
    graded = overdispersion(beside_pure[cores], margin=DEPARTURE_Z) > 1
    if graded:
        scale = max(scale, overdispersion(beside_pure[cores], margin=0))
    return _with_own_ties(foreign / scale)._replace(graded=graded)


def _with_own_ties(foreign: Floats) -> Excess:
    """Count it against purity in group k too if, seen from the other groups, the excess with k is negative.

    With three groups, an even mixture of two looks just like a pure unit of the third with g[i] < 0.
    """
    own = np.where(np.isfinite(foreign), foreign, 0).sum(axis=1) / (foreign.shape[1] - 1)
    return Excess(foreign, np.maximum(foreign.max(axis=2), -own))


def _aligned_signs(shocks: Floats, groups: Ints, cores: Bools) -> Floats:
    """Turn over the series that move against most of their group, as unemployment does against output."""
    signs = np.ones(len(groups))
    for k, core in enumerate(cores.T):
        members = shocks[:, core]
        loadings = np.linalg.eigh(members.T @ members)[1][:, -1]
        factor = members @ loadings * (1 if np.median(loadings) >= 0 else -1)
        signs[groups == k] = np.where(factor @ shocks[:, groups == k] < 0, -1, 1)
    return shocks * signs


def _downweight_turbulence(shocks: Floats, cores: Bools) -> Floats:
    """Give less weight to turbulent periods, which would own the ties where tails are heavy.

    Turbulence is read from what the cores' means leave unexplained, so the factors stay uncorrelated.
    """
    means = shocks @ cores
    unexplained = shocks - means @ np.linalg.lstsq(means, shocks, rcond=None)[0]
    turbulence = (unexplained**2).mean(axis=1)
    return shocks / np.sqrt(turbulence + np.median(turbulence) + np.finfo(float).eps)[:, None]


def _ties_by_block(shocks: Floats, cores: Bools) -> Floats:
    """By block of periods, unit and group. About root T blocks of root T periods allow for persistence."""
    n_blocks = min(max(int(np.sqrt(len(shocks))), FEWEST_BLOCKS), len(shocks))
    sums = [
        block.T @ (block @ cores) - (block**2).sum(axis=0)[:, None] * cores
        for block in np.array_split(shocks, n_blocks)
    ]
    return np.array(sums) / (cores.sum(axis=0) - cores)


def _departures(ties: Floats, pure: Bools, core: Bools, group: int) -> Departures:
    """Were every unit pure in `group`, and the groups' factors uncorrelated, these would be noise.

    Let u be the pure units' ties to the other groups, and r the unit's tie to its own group over theirs. The
    gaps x = ties - r u have covariance W = V + u u', where V is noise, and u u' gives the unit's relative
    market loading a variance of 1, which leaves it free in effect. The departures are W^-1 x.
    """
    n_blocks, _, n_groups = ties.shape
    others = np.arange(n_groups) != group
    of_pure = ties[:, pure].mean(axis=1)
    market = _shrunken_mean(of_pure[:, others])
    ratios = ties[:, :, group].mean(axis=0) / of_pure[:, group].mean()
    gaps = ties[:, :, others] - ratios[:, None] * of_pure[:, None, others]
    mean_gaps = gaps.mean(axis=0)

    scatter = (gaps - mean_gaps).reshape(-1, n_groups - 1)
    noise = scatter.T @ scatter / (len(scatter) * n_blocks)
    contrasts = np.linalg.pinv(noise + np.outer(market, market), hermitian=True)
    # With the unit's market loading fitted, the blocks' scatter includes the error in u.
    # The cut at one standard deviation keeps a large excess from inflating its own standard error.
    loadings_by_block = gaps @ contrasts @ market
    loadings = loadings_by_block.mean(axis=0)
    errors_in_market = (of_pure - of_pure.mean(axis=0))[:, None, others]
    by_block = (gaps - loadings.clip(-1, 1)[:, None] * errors_in_market) @ contrasts

    # The core counts too, since a steep slope keeps those at its ends from being found pure.
    members = pure | core
    slopes = np.zeros((n_blocks, n_groups - 1))
    if _differ(loadings_by_block[:, members]):
        centred = loadings[members] - loadings[members].mean()
        slopes = centred @ by_block[:, members] / (centred @ centred) - market @ contrasts
    return Departures(by_block, loadings, slopes, (market @ contrasts) ** 2)


def _differ(by_block: Floats) -> bool:
    """Whether the units' means vary twice as much as their noise. A slope on noise would absorb mixtures."""
    centred = by_block - by_block.mean(axis=1, keepdims=True)
    return bool(centred.mean(axis=0).var() > 2 * centred.var(axis=0, ddof=1).mean() / len(by_block))


def _reliability(slopes: list[Floats]) -> float:
    """The share of the slopes that is not noise: 1 - 1/F, for their mean square F in standard errors.

    This is the empirical Bayes factor. It spares the test the slopes' errors where no groups are related.
    """
    squares = [
        (by_block.mean(axis=0) ** 2).sum() / max(by_block.var(axis=0, ddof=1).sum() / len(by_block), TINY)
        for by_block in slopes
        if by_block.any()
    ]
    return 1 - 1 / max(sum(squares) / max(len(squares), 1), 1)


def _excess_if_pure(departures: Departures, slope_share: float, group: int) -> Floats:
    """By unit and group: the departure in standard errors, less `slope_share` of the slope."""
    from scipy.special import ndtri, stdtr

    n_blocks = len(departures.by_block)
    of_related_groups = departures.loadings[:, None] * departures.slopes[:, None]
    by_block = departures.by_block - slope_share * of_related_groups
    # A shrunken slope has the posterior variance slope_share * v, of which the blocks show slope_share^2 * v.
    scatter = by_block.var(axis=0, ddof=1) + slope_share * (1 - slope_share) * of_related_groups.var(
        axis=0, ddof=1
    )
    t_values = by_block.mean(axis=0) / np.sqrt(np.maximum(scatter / n_blocks + departures.unfitted, TINY))

    tails = np.maximum(stdtr(n_blocks - 1, -np.abs(t_values)), TINY)
    return np.insert(-np.sign(t_values) * ndtri(tails), group, -np.inf, axis=1)


def _shrunken_mean(by_block: Floats) -> Floats:
    """Zero unless its square is twice its noise, so that a market that is not there absorbs no excess."""
    mean = by_block.mean(axis=0)
    noise = by_block.var(axis=0, ddof=1).sum() / len(by_block)
    return mean * max(1 - 2 * noise / max(mean @ mean, TINY), 0)
