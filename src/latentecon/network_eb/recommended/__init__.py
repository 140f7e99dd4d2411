"""The recipe that we would use on real data.

It keeps the paper's y = S alpha + X beta + noise, adds an intercept, and takes each effect as the sum of
three normal parts: its group's mean, a part that varies smoothly over the network, and its own. The groups'
means are pooled, as draws from one distribution, so groups may be many and small.
"""

from collections.abc import Iterator

import numpy as np

from latentecon.errors import InputError
from latentecon.network_eb.checks import variances
from latentecon.network_eb.grouping.spectral import count_groups, spectral_clustering
from latentecon.network_eb.problem import Caveat, Fit, Problem, Settings, Wording
from latentecon.network_eb.recommended.pooled import RecommendedFit
from latentecon.network_eb.recommended.restricted import maximise, with_unequal_variances
from latentecon.network_eb.recommended.start import equal_shares, least_squares
from latentecon.numerics.arrays import Floats

WORDING = Wording("Groups", statistics={"Intercept": "intercept"}, tables=("predictions",), other_cure="")


def fit(problem: Problem, settings: Settings) -> RecommendedFit:
    if settings.slopes == "two-step":
        raise InputError("Two-step slopes belong to the paper's recipe, so slopes must be 'joint' here.")

    # 1. The groups, as in the paper. But every component has one of its own, however small.
    groups = settings.groups
    if groups is None:
        counted = count_groups(problem.weights, settings.n_groups, settings.rng)
        groups = spectral_clustering(counted, settings.rng, keep_small=True, progress=settings.progress)
        del counted  # it holds a copy of the network

    # 2. The parts' variances, by the restricted likelihood of the least-squares residuals.
    first_step = least_squares(problem)
    point, converged = maximise(
        equal_shares(problem, settings, groups.codes, first_step), progress=settings.progress
    )

    # 3. If the nodes' own parts clearly vary more in some groups than in others, again with that allowed.
    own_errors: Floats = np.zeros(len(groups.names))
    if unequal := with_unequal_variances(point):
        start, own_errors = unequal
        point, converged = maximise(start, progress=settings.progress)

    # 4. The slopes by generalised least squares, and the effects as posterior means.
    return RecommendedFit(settings, groups, first_step, point, own_errors, converged=converged)


def check(problem: Problem, fit: Fit) -> Iterator[Caveat]:
    """Pooling and the prior on the variances leave only one thing that the data may fail to identify."""
    yield from variances.noise_against_effects(problem, fit)
