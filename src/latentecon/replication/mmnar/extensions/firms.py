"""The application under both recipes, with the bootstrap."""

import pandas as pd

from latentecon.mmnar.algorithm import RECIPES
from latentecon.replication.mmnar.application import Settings, build_model, describe, fit


def fit_both(bars: pd.DataFrame, reading: Settings, seed: int, n_bootstrap: int) -> dict[str, Settings]:
    model = build_model(bars, reading)[0]
    return {
        name: describe(fit(model, reading, seed, recipe=name, n_bootstrap=n_bootstrap)) for name in RECIPES
    }
