"""The test of mixing for groups that share shocks.

Let e[i] = m[i] f + g[i] h[k] + noise for a pure unit of group k, with a market factor f and uncorrelated
group factors h. Its tie to the core of another group l is then m[i] times that core's market loading,
whatever g[i] is. So its K - 1 ties to other groups are proportional to those of core k, and the test
looks for a departure from that proportion. With two groups there is one such tie, and nothing to test.
"""

import numpy as np

from latentecon.mmnar.mixing.cores import Excess, find_pure_units, likeliest_groups, overdispersion
from latentecon.numerics.arrays import Bools, Floats, Ints

FEWEST_BLOCKS = 20
CLEAR = 3.0  # standard errors


def excess_in_shocks(shocks: Floats, memberships: Floats, cores: Bools, n_regressors: int) -> Excess:
    """From the VAR's standardised residuals, T x N, whose fit used up `n_regressors` degrees of freedom."""
    shocks = _aligned_signs(shocks, memberships.argmax(axis=1), cores)
    ties = _ties_by_block(_calmed(shocks, cores), cores)
    inflation = len(shocks) / (len(shocks) - n_regressors)
    n_groups = cores.shape[1]

    def measure(pure: Bools) -> Excess:
        by_group = [_excess_if_pure(ties, ties[:, pure[:, k]].mean(axis=1), k) for k in range(n_groups)]
        return _with_own_ties(np.stack(by_group, axis=1) / np.sqrt(inflation))

    # All pure units make the sharper comparison. A core defines its group, so its members are held to it.
    pure = find_pure_units(measure, cores)
    beside_pure, against, _ = measure(pure)
    foreign = np.where(cores[:, :, None], measure(cores).foreign, beside_pure)
    # The model is not exact, so the errors are widened to the scatter of the units that should fit it.
    scale = overdispersion(beside_pure[likeliest_groups(against) & (against < CLEAR)], margin=0)
    graded = overdispersion(beside_pure[cores], margin=CLEAR) > 1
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


def _excess_if_pure(ties: Floats, of_pure: Floats, group: int) -> Floats:
    """By unit and other group: the excess tie in standard errors, were every unit pure in `group`.

    Let u be the pure units' ties to the other groups, and r the unit's tie to its own group over theirs. The
    gaps x = ties - r u have covariance W = V + u u', where V is noise, and u u' gives the unit's relative
    market loading a variance of 1, which leaves it free in effect. The excess with group l is (W^-1 x)[l].
    """
    from scipy.special import ndtri, stdtr

    n_blocks, n_units, n_groups = ties.shape
    others = np.arange(n_groups) != group
    market = _shrunken_mean(of_pure[:, others])
    ratios = ties[:, :, group].mean(axis=0) / of_pure[:, group].mean()
    gaps = ties[:, :, others] - ratios[:, None] * of_pure[:, None, others]
    mean_gaps = gaps.mean(axis=0)

    scatter = (gaps - mean_gaps).reshape(-1, n_groups - 1)
    noise = scatter.T @ scatter / (len(scatter) * n_blocks)
    contrasts = np.linalg.pinv(noise + np.outer(market, market), hermitian=True)
    # With the unit's market loading fitted, the blocks' scatter includes the error in u.
    # The cut at one standard deviation keeps a large excess from inflating its own standard error.
    loadings = (mean_gaps @ contrasts @ market).clip(-1, 1)
    by_block = (gaps - loadings[:, None] * of_pure[:, None, others]) @ contrasts
    variances = by_block.var(axis=0, ddof=1) / n_blocks
    variances += (market @ contrasts) ** 2
    t_values = mean_gaps @ contrasts / np.sqrt(np.maximum(variances, np.finfo(float).tiny))

    tails = np.maximum(stdtr(n_blocks - 1, -np.abs(t_values)), np.finfo(float).tiny)
    excess = np.full((n_units, n_groups), -np.inf)
    excess[:, others] = -np.sign(t_values) * ndtri(tails)
    return excess


def _shrunken_mean(by_block: Floats) -> Floats:
    """Zero unless its square is twice its noise, so that a market that is not there absorbs no excess."""
    mean = by_block.mean(axis=0)
    noise = by_block.var(axis=0, ddof=1).sum() / len(by_block)
    return mean * max(1 - 2 * noise / max(mean @ mean, np.finfo(float).tiny), 0)
