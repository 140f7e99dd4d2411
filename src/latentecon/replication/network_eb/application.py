"""Section 6: income and democracy on the network of countries."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from latentecon.arrays import Floats
from latentecon.errors import InputError, LatentEconWarning
from latentecon.network_eb.model import detect_groups
from latentecon.network_eb.panel import fit_by_period
from latentecon.replication.network_eb.countries import country_network
from latentecon.replication.network_eb.matching import relabel
from latentecon.replication.network_eb.names import (
    BLOCS,
    HUB_LINKS,
    NOISE_VARIANCES,
    SLOPES,
    SPECIFICATIONS,
    YEARS,
)

Settings = dict[str, Any]

FIXED_EFFECTS = {"year": ["year"], "country": ["country"], "two_way": ["year", "country"]}


def balanced_sample(panel: pd.DataFrame, countries: pd.DataFrame) -> pd.DataFrame:
    """The 90 x 7 sample. Lags are taken first, since 1965 lies outside it."""
    if panel.duplicated(["country", "year"]).any():
        raise InputError("The democracy panel lists a country twice in one year. Replace it (docs/data.md).")
    earlier = panel.assign(year=panel["year"] + 5).set_index(["country", "year"])[["fhpolrigaug", "lrgdpch"]]
    lagged = panel.join(earlier.set_axis(list(SLOPES), axis=1), on=["country", "year"])
    wanted = pd.MultiIndex.from_product([countries.index, YEARS], names=["country", "year"])
    sample = lagged[lagged["samplebalancefe"] == 1].astype({"year": int}).set_index(["country", "year"])
    sample = sample.reindex(wanted)[["fhpolrigaug", *SLOPES]].rename(columns={"fhpolrigaug": "democracy"})
    if len(absent := sample.index[sample.isna().any(axis=1)]):
        raise InputError(
            f"The democracy panel lacks {len(absent)} of the paper's {len(wanted)} observations or their "
            f"lags, first {absent[0][0]} in {absent[0][1]}. Replace it (docs/data.md)."
        )
    return sample.reset_index()


def least_squares(sample: pd.DataFrame, specification: str) -> Floats:
    columns = [sample[list(SLOPES)].to_numpy(), np.ones((len(sample), int(specification == "intercept")))]
    columns += [pd.get_dummies(sample[name]).to_numpy(float) for name in FIXED_EFFECTS.get(specification, [])]
    return np.linalg.lstsq(np.hstack(columns), sample["democracy"].to_numpy())[0][: len(SLOPES)]


def fit_application(sample: pd.DataFrame, countries: pd.DataFrame, settings: Settings, seed: int) -> Settings:
    """Plain values for a JSON file. `cells` are named as Table 4's."""
    network = country_network(countries, settings["hub_links"])
    blocs = countries["bloc"].map(BLOCS.index)
    codes = relabel(detect_groups(network, len(BLOCS), seed=seed), blocs)
    groups = pd.Series(np.array(BLOCS)[codes], countries.index)
    chosen = settings["slopes"]
    slopes = least_squares(sample, chosen) if isinstance(chosen, str) else np.array(chosen)
    residuals = sample.assign(democracy=sample["democracy"] - sample[list(SLOPES)] @ slopes)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", LatentEconWarning)
        fit = fit_by_period(
            residuals,
            network,
            node="country",
            period="year",
            outcome="democracy",
            groups=groups,
            noise_variance=settings["noise_variance"],
            seed=seed,
        )
    estimates = {"mean": fit.group_means, "variance": fit.group_variances}
    return {
        "settings": settings,
        "slopes": dict(zip(SLOPES, slopes.tolist(), strict=True)),
        "groups": groups.to_dict(),
        "links": network.to_numpy(int).tolist(),
        "n_groups_chosen": int(detect_groups(network, seed=seed).nunique()),
        "warnings": sorted({warning.category.__name__ for warning in caught}),
        "cells": {
            f"{what} {bloc} {year}": float(table[bloc][year])
            for what, table in estimates.items()
            for bloc in BLOCS
            for year in YEARS
        },
    }


def fit_readings(
    sample: pd.DataFrame, countries: pd.DataFrame, settings: Settings, printed_slopes: list[float], seed: int
) -> dict[str, dict[str, Settings]]:
    """Fits that each change one setting."""

    def changed(**change: Any) -> Settings:
        return fit_application(sample, countries, settings | change, seed)

    slopes = {label: changed(slopes=name) for name, label in SPECIFICATIONS.items()}
    return {
        "slopes": slopes | {"As printed": changed(slopes=printed_slopes)},
        "noise": {f"{value:g}": changed(noise_variance=value) for value in NOISE_VARIANCES},
        "links": {label: changed(hub_links=name) for name, label in HUB_LINKS.items()},
    }
