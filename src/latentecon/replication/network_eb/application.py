"""Section 6: income and democracy on the network of countries."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import InputError, LatentEconWarning
from latentecon.network_eb.by_period import fit_by_period
from latentecon.network_eb.model import detect_groups
from latentecon.numerics.arrays import Floats
from latentecon.replication.network_eb import allies
from latentecon.replication.network_eb.countries import country_network
from latentecon.replication.network_eb.matching import relabel
from latentecon.replication.network_eb.names import (
    BLOCS,
    HUB_LINKS,
    NOISE_VARIANCES,
    SLOPES,
    SPECIFICATIONS,
    STATED_NOISE_VARIANCE,
    YEARS,
    year_cell,
)
from latentecon.replication.network_eb.spillovers import Blocs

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


def regressors(sample: pd.DataFrame, specification: str | list[float]) -> Floats:
    """Lagged democracy and income. The data's income is a log already; `log_of_log` takes another."""
    democracy, income = sample[list(SLOPES)].to_numpy(float).T
    if specification == "log_of_log":
        if (income <= 0).any():
            raise InputError("The democracy panel has a log income of 0 or less. Replace it (docs/data.md).")
        income = np.log(income)
    return np.column_stack([democracy, income])


def least_squares(sample: pd.DataFrame, specification: str) -> Floats:
    columns = [regressors(sample, specification), np.ones((len(sample), int(specification == "intercept")))]
    columns += [pd.get_dummies(sample[name]).to_numpy(float) for name in FIXED_EFFECTS.get(specification, [])]
    return np.linalg.lstsq(np.hstack(columns), sample["democracy"].to_numpy())[0][: len(SLOPES)]


def reconstruct(residuals: pd.DataFrame, groups: pd.Series) -> dict[str, pd.DataFrame]:
    """The formulas that give Table 4, from residuals by country and year. They are not eq. 11's maximum.

    A mean is half the group's mean residual, since a country receives its own effect and its clique's. A
    variance is the group's sum of squares about that mean, divided by the number of all countries.
    """
    means = residuals.groupby(groups).mean() / 2
    squares = (residuals - means.loc[groups[residuals.index]].to_numpy()) ** 2
    return {"mean": means.T, "variance": squares.groupby(groups).sum().T / len(residuals)}


def fit_application(sample: pd.DataFrame, countries: pd.DataFrame, settings: Settings, seed: int) -> Settings:
    """Plain values for a JSON file. `cells` are named as Table 4's, and `stated` are the paper's method's."""
    stated = _fit(sample, countries, settings | {"noise_variance": STATED_NOISE_VARIANCE}, seed)
    return _fit(sample, countries, settings, seed) | {
        "stated": stated["cells"],
        "democracy": democracy_paths(sample).tolist(),
    }


def _fit(sample: pd.DataFrame, countries: pd.DataFrame, settings: Settings, seed: int) -> Settings:
    network = country_network(countries, settings["hub_links"])
    blocs = countries["bloc"].map(BLOCS.index)
    codes = relabel(detect_groups(network, len(BLOCS), seed=seed), blocs)
    groups = pd.Series(np.array(BLOCS)[codes], countries.index)
    chosen = settings["slopes"]
    slopes = least_squares(sample, chosen) if isinstance(chosen, str) else np.array(chosen)
    residuals = sample.assign(democracy=sample["democracy"] - regressors(sample, chosen) @ slopes)
    by_year = residuals.pivot(index="country", columns="year", values="democracy")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", LatentEconWarning)
        if settings["noise_variance"] is None:
            estimates = reconstruct(by_year, groups)
        else:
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
        "cells": _cells(estimates),
        "by_country": by_year.loc[countries.index].to_numpy().tolist(),
        "seed": seed,
    }


def _cells(tables: dict[str, pd.DataFrame]) -> dict[str, float]:
    return {
        year_cell(what, bloc, year): float(table[bloc][year])
        for what, table in tables.items()
        for bloc in BLOCS
        for year in YEARS
    }


def fit_readings(
    sample: pd.DataFrame, countries: pd.DataFrame, settings: Settings, printed_slopes: list[float], seed: int
) -> dict[str, Settings]:
    """Fits under other settings. The links enter the likelihood, and not the reconstruction."""

    def changed(**change: Any) -> Settings:
        return _fit(sample, countries, settings | change, seed)

    slopes = {label: changed(slopes=name) for name, label in SPECIFICATIONS.items()}
    own, noise = changed(), settings["noise_variance"] or STATED_NOISE_VARIANCE
    return {
        "slopes": slopes | {"As printed": changed(slopes=printed_slopes)},
        "noise": {f"{value:g}": changed(noise_variance=value) for value in NOISE_VARIANCES},
        "links": {label: changed(hub_links=name, noise_variance=noise) for name, label in HUB_LINKS.items()},
        "stated": changed(slopes="pooled", noise_variance=STATED_NOISE_VARIANCE),
        "allies": allies.results(allies_panel(sample, own), seed),
    }


def allies_panel(sample: pd.DataFrame, fit: Settings) -> allies.AlliesPanel:
    blocs, income = Blocs.of(fit), sample[SLOPES[1]].to_numpy(float).reshape(-1, len(YEARS))
    return allies.AlliesPanel(
        democracy_paths(sample).T[:, None], income.T[:, None], blocs.weights, blocs.codes
    )


def democracy_paths(sample: pd.DataFrame) -> Floats:
    """The index as countries by years, from the period before the sample's first."""
    index, lag = (sample[name].to_numpy(float).reshape(-1, len(YEARS)) for name in ("democracy", SLOPES[0]))
    return np.column_stack([lag[:, 0], index])
