"""Are the firms mixed? Our own answer, by `mixing_test`, and the same test on panels of pure firms."""

import warnings
from typing import Literal

import numpy as np
import pandas as pd

from latentecon.errors import LatentEconWarning
from latentecon.mmnar import MMNAR, MMNARResults
from latentecon.numerics.arrays import Floats
from latentecon.replication.mmnar.application import Settings, build_model
from latentecon.replication.mmnar.cells import GROUPS
from latentecon.replication.simulation.streams import random_stream


def own_test(bars: pd.DataFrame, reading: Settings, seed: int, n_placebos: int) -> Settings:
    """P-values as JSON values. They are NaN where there is no test."""
    model = build_model(bars, reading)[0]
    with warnings.catch_warnings(action="ignore", category=LatentEconWarning):  # the exhibit says so itself
        fit = model.fit(len(GROUPS), seed=seed, recipe="recommended")
        pvalues, placebos = fit.mixing_test()["pvalue"], []
        network: Literal["lags", "shocks"] = "lags" if fit.network == "lags" else "shocks"
        for draw in range(n_placebos if pvalues.notna().any() else 0):
            panel = pure_twin(fit, random_stream(seed, "mmnar/placebo/pure twin", draw))
            twin = MMNAR(panel).fit(
                len(GROUPS), seed=seed, recipe="recommended", network=network, check=False
            )
            placebos.append(twin.mixing_test()["pvalue"].tolist())
    return {"pvalues": pvalues.to_dict(), "placebos": placebos, "network": fit.network}


def pure_twin(fit: MMNARResults, rng: np.random.Generator) -> Floats:
    """A panel in which each firm belongs to its main group alone.

    A firm loads on a market factor by its correlation with the other groups. A factor for each group gives
    the rest of the mean correlation within groups.
    """
    covariance, groups = fit.shock_covariance.to_numpy(), pd.factorize(fit.groups)[0]
    correlations = covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))
    apart = groups[:, None] != groups
    together = ~apart & ~np.eye(len(groups), dtype=bool)
    market = np.mean(correlations, axis=1, where=apart) / np.sqrt(np.abs(correlations[apart].mean()))
    within = np.sqrt(max((correlations - np.outer(market, market))[together].mean(), 0))
    factors = rng.standard_normal((fit.n_periods, 1 + len(GROUPS)))
    noise = rng.standard_normal((fit.n_periods, len(groups))) * np.sqrt(
        (1 - market**2 - within**2).clip(0.05)
    )
    return np.asarray(factors[:, :1] * market + within * factors[:, 1 + groups] + noise)
