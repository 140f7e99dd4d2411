"""The test of mixing for groups that share shocks.

Let e[i] = m[i] f + g[i] h[k] + noise for a pure unit of group k, with a market factor f and uncorrelated
group factors h. Its tie to the core of another group l is then m[i] times that core's market loading,
whatever g[i] is. So its K - 1 ties to other groups are proportional to those of core k, and the test
looks for a departure from that proportion. With two groups there is one such tie, and nothing to test.
"""

import numpy as np

from latentecon.mmnar.mixing.cores import Excess, overdispersion
from latentecon.numerics.arrays import Bools, Floats

FEWEST_BLOCKS = 20
# The variance allowed to a unit's market loading, relative to its core's. That leaves it free in effect, yet
# keeps a market that is not there, whose ties are noise, from absorbing a real excess.
LOADING_VARIANCE = 1.0


def excess_in_shocks(shocks: Floats, memberships: Floats, cores: Bools, n_regressors: int) -> Excess:
    """From the VAR's residuals, T x N, whose fit used up `n_regressors` degrees of freedom."""
    shocks = _aligned_signs(shocks / shocks.std(axis=0), memberships.argmax(axis=1), cores)
    ties = _ties_by_block(_calmed(shocks, cores), cores)
    inflation = len(shocks) / (len(shocks) - n_regressors)
    n_groups = cores.shape[1]
    foreign = np.stack([_excess_if_pure(ties, cores[:, k], k, inflation) for k in range(n_groups)], axis=1)
    foreign /= overdispersion(foreign[cores])
    # With three groups, an even mixture of two looks like a pure unit of the third with g[i] < 0.
    own = np.where(np.isfinite(foreign), foreign, 0).sum(axis=1) / (n_groups - 1)
    return Excess(foreign, np.maximum(foreign.max(axis=2), -own))


def _aligned_signs(shocks: Floats, groups: np.ndarray, cores: Bools) -> Floats:
    """Turn over the series that move against most of their group, as unemployment does against output."""
    signs = np.ones(len(groups))
    for k, core in enumerate(cores.T):
        members = shocks[:, core]
        loadings = np.linalg.eigh(members.T @ members)[1][:, -1]
        factor = members @ loadings * (1 if np.median(loadings) >= 0 else -1)
        signs[groups == k] = np.where(factor @ shocks[:, groups == k] < 0, -1, 1)
    return shocks * signs


def _calmed(shocks: Floats, cores: Bools) -> Floats:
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


def _excess_if_pure(ties: Floats, core: Bools, group: int, inflation: float) -> Floats:
    """By unit and other group: the excess tie in standard errors, were every unit pure in `group`.

    With u the core's ties to the other groups, and r the ratio of the unit's own tie to the core's, the gaps
    x = ties - r u have covariance W = V + u u'. The excess with group l is element l of W^-1 x.
    """
    from scipy.special import ndtri, stdtr

    n_blocks, n_units, n_groups = ties.shape
    others = np.arange(n_groups) != group
    of_core = ties[:, core].mean(axis=1)
    market = of_core[:, others].mean(axis=0)
    ratios = ties[:, :, group].mean(axis=0) / of_core[:, group].mean()
    gaps = ties[:, :, others] - ratios[:, None] * of_core[:, None, others]
    mean_gaps = gaps.mean(axis=0)

    scatter = (gaps - mean_gaps).reshape(-1, n_groups - 1)
    noise = scatter.T @ scatter / (len(scatter) * n_blocks)
    contrasts = np.linalg.pinv(noise + LOADING_VARIANCE * np.outer(market, market), hermitian=True)
    # Once the unit's market loading is fitted, the blocks' scatter includes the error in the core's ties.
    loadings = LOADING_VARIANCE * mean_gaps @ contrasts @ market
    by_block = (gaps - loadings[:, None] * of_core[:, None, others]) @ contrasts
    variances = inflation * by_block.var(axis=0, ddof=1) / n_blocks
    variances += LOADING_VARIANCE * (market @ contrasts) ** 2
    t_values = mean_gaps @ contrasts / np.sqrt(np.maximum(variances, np.finfo(float).tiny))

    tails = np.maximum(stdtr(n_blocks - 1, -np.abs(t_values)), np.finfo(float).tiny)
    excess = np.full((n_units, n_groups), -np.inf)
    excess[:, others] = -np.sign(t_values) * ndtri(tails)
    return excess
