"""Our own checks of the firms: how mixed they are beside their twins, and whether three groups suffice."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import LatentEconWarning
from latentecon.mmnar import MMNAR, MMNARResults
from latentecon.numerics.arrays import Floats
from latentecon.replication.mmnar.application import Settings, build_model
from latentecon.replication.mmnar.cells import GROUPS
from latentecon.replication.mmnar.placebos import var_shocks
from latentecon.replication.mmnar.printed import Printed, printed_memberships
from latentecon.replication.mmnar.twins import Twins, count_mixed, draw_lags, mixed_in_twin, share_in_groups
from latentecon.replication.simulation.streams import random_stream

MANY_GROUPS = 14  # of seven firms each: the placebo for "a few groups suffice"


def own_test(
    bars: pd.DataFrame, reading: Settings, seed: int, n_placebos: int, printed: Printed | None = None
) -> Settings:
    """As JSON values: each firm's p-value, NaN where there is no test, and with `printed` the twins too."""
    model = build_model(bars, reading)[0]
    with warnings.catch_warnings(action="ignore", category=LatentEconWarning):  # the exhibit says so itself
        fit = model.fit(len(GROUPS), seed=seed, recipe="recommended")
        test = {"pvalues": fit.mixing_test()["pvalue"].to_dict(), "network": fit.network}
        if printed is None:
            return test
        table2 = printed_memberships(printed).loc[model.panel.columns].to_numpy()
        return test | beside_twins(model, table2, seed, n_placebos)


def fit_on_shocks(model: MMNAR, seed: int, n_groups: int = len(GROUPS), **options: Any) -> MMNARResults:
    return model.fit(n_groups, seed=seed, recipe="recommended", network="shocks", check=False, **options)


def beside_twins(model: MMNAR, table2: Floats, seed: int, n_draws: int) -> Settings:
    """Each statistic for the firms, and for twins in which the paper's claim is false and true."""
    fit, with_four, n_groups = fit_on_shocks(model, seed), fit_on_shocks(model, seed, 4), len(GROUPS)
    twins = Twins.of(fit)
    many = np.eye(MANY_GROUPS)[np.arange(len(table2)) % MANY_GROUPS]
    centred, rng = (model.panel - model.panel.mean()).to_numpy(), random_stream(seed, "mmnar/twins/captured")
    return {
        "mixed": mixed_counts(fit, twins, table2, seed, n_draws),
        "mixed with four groups": mixed_counts(
            with_four, Twins.of(with_four), table2, seed, max(2, n_draws // 5)
        ),
        "captured": {"real": share_in_groups(var_shocks(centred), n_groups)}
        | {
            kind: [share_in_groups(twins.draw(memberships, rng), n_groups) for _ in range(n_draws)]
            for kind, memberships in (("many", many), ("table2", table2))
        },
    }


def mixed_counts(fit: MMNARResults, twins: Twins, table2: Floats, seed: int, n_draws: int) -> Settings:
    """The firms that look mixed in `fit`, and in twins: pure, with Table 2 in the shocks, and in the lags."""
    n_groups = twins.pure.shape[1]
    counts: Settings = {"real": count_mixed(fit.memberships), "pure": [], "table2": [], "lags": []}
    for draw in range(n_draws):
        rng = random_stream(seed, "mmnar/twins/mixed", draw)
        printed = _over_groups(table2, n_groups, rng)
        pure, mixed = (twins.draw(memberships, rng) for memberships in (twins.pure, printed))
        counts["pure"].append(mixed_in_twin(pure, n_groups, seed))
        counts["table2"].append(mixed_in_twin(mixed, n_groups, seed))
        counts["lags"].append(mixed_in_twin(pure, n_groups, seed, draw_lags(printed, rng), fit.horizon))
    return counts


def _over_groups(table2: Floats, n_groups: int, rng: np.random.Generator) -> Floats:
    """With more than three groups, each firm's printed weights go to three groups drawn at random."""
    if n_groups == len(GROUPS):
        return table2
    return rng.permuted(np.pad(table2, [(0, 0), (0, n_groups - len(GROUPS))]), axis=1)
