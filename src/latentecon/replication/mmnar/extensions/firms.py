"""The application under both recipes, with the bootstrap."""

import pandas as pd

from latentecon.mmnar.recipes import RECIPES
from latentecon.replication.mmnar.application import Settings, build_model, describe, fit


def fit_both(bars: pd.DataFrame, reading: Settings, seed: int, n_bootstrap: int) -> dict[str, Settings]:
    model = build_model(bars, reading)[0]
    options = {"n_bootstrap": n_bootstrap, "block_length": None}
    results = {name: fit(model, reading, seed, recipe=name, **options) for name in RECIPES}
    return {
        name: describe(result) | {"network": result.network, "block_length": result.block_length}
        for name, result in results.items()
    }
