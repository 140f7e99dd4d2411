"""What the data say about the assumed peer coefficient: a check of it, and refits at other values.

There is no estimate. The likelihood is nearly flat in the coefficient, and neighbours whose effects are
alike for other reasons move its peak.
"""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import lsqr

from latentecon.errors import (
    AssumptionWarning,
    ConvergenceWarning,
    IdentificationWarning,
    InputError,
    LatentEconError,
)
from latentecon.network_eb.algebra.design import by_group, dense
from latentecon.network_eb.algebra.solvers import ratio
from latentecon.network_eb.checks import issue_warnings
from latentecon.network_eb.checks.cliques import cliques_sentence
from latentecon.network_eb.problem import Caveat, Estimated, Fit, Problem, Settings
from latentecon.network_eb.recipes import Recipe
from latentecon.network_eb.thresholds import (
    MAX_ROWS_FOR_REFITS,
    MEANS_FOR_REFITS,
    MORAN_FOR_REFITS,
    REJECTING_GAP,
    REJECTING_SCORE,
)
from latentecon.numerics.arrays import Floats

DEFAULT_VALUES = (-0.5, 0.0, 0.5, 1.0, 2.0)


def checked_peer(peer: Any) -> float:
    if isinstance(peer, bool) or not (isinstance(peer, Real) and np.isfinite(float(peer))):
        raise InputError(
            f"peer must be a number, such as 1 or 0, not {peer!r}. It cannot be estimated: assume a value, "
            "and compare others with peer_sensitivity()."
        )
    return float(peer)


def rejected_peer(recipe: Recipe, problem: Problem, fit: Fit) -> Iterator[Caveat]:
    """A warning if the data reject the model with the assumed coefficient."""
    is_large = problem.exposure.n_rows > MAX_ROWS_FOR_REFITS
    moran, means = neighbours_score(fit, problem, cautious=is_large), group_means_score(fit, problem)
    if is_large:
        if (score := max(moran, means)) < REJECTING_SCORE:
            return
        evidence = f"the residuals still depend on the neighbours, by {score:.1f} standard errors"
    else:
        suspect = moran > MORAN_FOR_REFITS or means > MEANS_FOR_REFITS
        better = _better_value(recipe, problem, fit) if suspect else None
        if better is None:
            return
        evidence = f"the restricted log-likelihood is {better[1]:.1f} higher at {better[0]:g}"
    message = (
        f"The data reject the assumed peer coefficient of {problem.peer:g}: {evidence}. That gives no "
        "estimate, since neighbours may be alike or unlike for other reasons, but the effects and their "
        f"intervals may be wrong. Fit again with other values, as peer_sensitivity() does"
        f"{recipe.WORDING.other_cure}. {cliques_sentence(problem.weights)}"
    )
    yield Caveat(message.strip(), AssumptionWarning)


def sensitivity(
    recipe: Recipe, problem: Problem, settings: Settings, fit: Estimated, values: Sequence[float]
) -> pd.DataFrame:
    """The table of `NetworkEBResults.peer_sensitivity`. `settings` holds the fit's groups."""
    if sentence := cliques_sentence(problem.weights):
        issue_warnings([Caveat(sentence, IdentificationWarning)])
    effects, rows, restricted = fit.effects - fit.effects.mean(), [], []
    for peer in values:
        other = problem.with_peer(peer)
        refit = recipe.fit(other, settings)
        moved = refit.effects - refit.effects.mean()
        lengths = np.linalg.norm(effects) * np.linalg.norm(moved)
        row = {
            "loglik": refit.loglik,
            "effects_change": np.std(moved - effects),
            "effects_correlation": effects @ moved / lengths if lengths else np.nan,
        }
        if problem.data.names:
            row["slopes_change"] = np.fmax.reduce(np.abs(refit.slopes - fit.slopes) / fit.slope_errors.sds)
        rows.append(row)
        restricted.append(restricted_loglik(refit, fit.variances.mean()))
    table = pd.DataFrame(rows, pd.Index(values, name="peer"))
    return table.assign(rejected=max(restricted) - np.array(restricted) > REJECTING_GAP)


def restricted_loglik(fit: Fit, unit: float) -> float:
    """loglik - (log|X' V^-1 X| - log|X'X / unit|) / 2, with X the mean's columns (Harville 1974).

    The plain likelihood favours a coefficient that makes V small along the group means, which are fitted
    exactly. `unit` is any variance in the outcome's units, for fits that differ in their number of columns.
    """
    mean = fit.fitted_mean
    gram = dense(mean.columns.T @ mean.columns) / unit
    return fit.loglik + float(np.linalg.slogdet(mean.coefficient_covariance @ gram)[1]) / 2


def neighbours_score(fit: Fit, problem: Problem, *, cautious: bool) -> float:
    """The size of Moran's statistic u'A r, in standard errors, for the residuals r and u = V^-1 r.

    Since E[r u'] = I - H, with H the projection on the mean's columns, its mean is -tr(A H) whatever V is.
    The variance is the sum of the squares of its terms, link by link, so it allows for heteroskedasticity.
    H is that of least squares and V is estimated, which can cost up to 1 for each column. That matters with
    hundreds of groups, and `cautious` takes it off.
    """
    mean, used = fit.fitted_mean, problem.data.used
    links, totals = problem.weights, problem.weights.sum(axis=1)[used]
    links = links if used.all() else links[used][:, used]
    residuals, inverse = (
        mean.covariance.times(mean.weighted[:, None])[:, 0],
        ratio(np.ones(len(totals)), totals),
    )
    # A link's term is t_ij = u_i A_ij r_j. The variance is the sum of t_ij^2 + t_ij t_ji, with no copy of A.
    from_row, own = mean.weighted * inverse, mean.weighted * inverse * residuals
    variance = from_row**2 @ (links.power(2) @ residuals**2) + own @ (links.multiply(links.T) @ own)
    gram = dense(mean.columns.T @ mean.columns)
    lagged = dense(mean.columns.T @ (sparse.diags_array(inverse) @ (links @ mean.columns)))
    total = from_row @ (links @ residuals) + np.trace(np.linalg.solve(gram, lagged))
    return float(max(abs(total) - cautious * len(gram), 0) / np.sqrt(variance)) if variance > 0 else 0.0


def group_means_score(fit: Fit, problem: Problem) -> float:
    """|t| for one more covariate: the neighbours' group means, less what S Z explains of them.

    It has power where links cross between groups that differ.
    """
    mean, n_groups = fit.fitted_mean, len(fit.group_means)
    centred = (fit.group_means - fit.group_means.mean())[fit.groups]
    lagged = ratio(problem.weights @ centred, problem.weights.sum(axis=1))[problem.data.used] * problem.scales
    if not lagged.any():
        return 0.0
    lagged /= np.linalg.norm(lagged)
    shares = problem.exposure.matrix @ by_group(fit.groups, n_groups, np.ones(len(fit.groups)))
    column: Floats = lagged - shares @ lsqr(shares, lagged, atol=1e-9, btol=1e-9)[0]
    if np.linalg.norm(column) < 1e-4:
        return 0.0
    solved = mean.covariance.solve(column[:, None], rough=True)[:, 0]
    loadings = mean.columns.T @ solved
    information = column @ solved - loadings @ mean.coefficient_covariance @ loadings
    if information < 1e-3 * column @ solved:  # it is among the covariates already
        return 0.0
    return float(abs(mean.weighted @ column) / np.sqrt(information))


def _better_value(recipe: Recipe, problem: Problem, fit: Fit) -> tuple[float, float] | None:
    """The nearest of the default values whose likelihood rejects the assumed one, and its lead."""
    unit = fit.variances.mean()
    own, settings = restricted_loglik(fit, unit), replace(fit.settings, groups=fit.grouping, progress=False)
    for peer in sorted(set(DEFAULT_VALUES) - {problem.peer}, key=lambda value: abs(value - problem.peer)):
        try:
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                refit = recipe.fit(problem.with_peer(peer), settings)
        except LatentEconError:  # a model that cannot be fitted is no evidence against the user's
            continue
        if (gap := restricted_loglik(refit, unit) - own) > REJECTING_GAP:
            return peer, gap
    return None
