"""The 90 countries' effects, which the paper estimates and does not print, and a rival's groups."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import LatentEconWarning
from latentecon.network_eb.model import NetworkEB
from latentecon.numerics.arrays import Floats
from latentecon.replication.network_eb.application import balanced_sample, regressors
from latentecon.replication.network_eb.countries import read_countries
from latentecon.replication.network_eb.extensions.grouped_effects import given_groups, local_minima
from latentecon.replication.network_eb.names import BLOCS, NOISE_VARIANCES, STATED_NOISE_VARIANCE
from latentecon.replication.simulation.streams import random_stream


def fit_countries(panel: pd.DataFrame, countries: Path, fit: dict[str, Any], n_starts: int) -> dict[str, Any]:
    """Plain values for a JSON file. The rival takes log income, as Bonhomme and Manresa do."""
    sample = balanced_sample(panel, read_countries(countries))
    outcome = np.array(fit["democracy"])[:, 1:]
    lags = regressors(sample, "pooled").reshape(*outcome.shape, -1)
    blocs = np.array([BLOCS.index(bloc) for bloc in fit["groups"].values()])
    minima = local_minima(
        outcome, lags, len(BLOCS), n_starts, random_stream(fit["seed"], "network_eb/grouped")
    )
    best = minima[0]
    levels = pd.Series(outcome.mean(axis=1)).groupby(best.groups).mean()
    groups = levels.rank(ascending=False, method="first").to_numpy(int)[best.groups] - 1
    models = {
        "Year effects": given_groups(outcome, lags, np.zeros_like(blocs)),
        "The four blocs, by year": given_groups(outcome, lags, blocs),
        "Grouped fixed effects": best,
    }
    return {
        "blocs": fit["groups"],
        "groups": groups.tolist(),
        "democracy": pd.DataFrame(outcome).groupby(groups).mean().to_numpy().tolist(),
        "models": {name: [*own.slopes.tolist(), own.sum_of_squares] for name, own in models.items()},
        "n_starts": n_starts,
        "n_best": sum(bool(np.isclose(own.sum_of_squares, best.sum_of_squares)) for own in minima),
        "effects": country_effects(fit, NOISE_VARIANCES[-1]).tolist(),
        "stated_effects": country_effects(fit, STATED_NOISE_VARIANCE).tolist(),
    }


def country_effects(fit: dict[str, Any], noise_variance: float) -> Floats:
    """Eq. 10 on each year's residuals, as countries by years."""
    links, groups = np.array(fit["links"], dtype=float), list(fit["groups"].values())
    with warnings.catch_warnings(action="ignore", category=LatentEconWarning):  # of variances at zero
        fits = [
            NetworkEB(year, links).fit(groups=groups, noise_variance=noise_variance, checks=False)
            for year in np.transpose(fit["by_country"])
        ]
    return np.column_stack([own.effects for own in fits])
