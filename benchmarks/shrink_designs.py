"""Simulated truths for `shrink` with shocks, risk adjustment, unequal noise, clusters and many true nulls."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from latentecon.numerics.arrays import Floats

# The data, the arguments of `shrink`, each unit's theta, and something that falls as its noise rises.
Drawn = tuple[pd.DataFrame, dict[str, Any], Floats, Floats]
N_UNITS, N_YEARS = 150, 4


def _panel(rng: np.random.Generator, least: float, most: float) -> tuple[pd.DataFrame, Floats]:
    """Return a row for each unit and year, with sizes `n` that are even on the log scale between units."""
    sizes = np.exp(rng.uniform(np.log(least), np.log(most), N_UNITS))
    unit, year = np.divmod(np.arange(N_UNITS * N_YEARS), N_YEARS)
    n = np.ceil(sizes[unit] * rng.uniform(0.6, 1.4, len(unit)))
    return pd.DataFrame({"unit": unit, "year": year, "n": n}), sizes


def rates(rng: np.random.Generator, spread: float, shock: float, trend: float = 0.0) -> Drawn:
    """Poisson counts. Theta and the shocks are lognormal with mean one, and all rates may rise each year."""
    data, sizes = _panel(rng, 3, 300)
    theta = rng.lognormal(-(spread**2) / 2, spread, N_UNITS)
    factors = np.exp(trend * data["year"]) * rng.lognormal(-(shock**2) / 2, shock, len(data))
    data["x"] = rng.poisson(data["n"] * theta[data["unit"]] * factors)
    theta *= np.exp(trend * np.arange(N_YEARS)).mean()
    return data, {"likelihood": "poisson", "exposure": "n", "occasion": "year"}, theta, sizes


def shares(rng: np.random.Generator, mean: float, correlation: float) -> Drawn:
    """Binomial counts. Each year's probability is beta about theta, with this correlation between trials."""
    data, sizes = _panel(rng, 10, 1000)
    theta, total = rng.beta(60 * mean, 60 * (1 - mean), N_UNITS), 1 / correlation - 1
    own = theta[data["unit"]]
    data["x"] = rng.binomial(data["n"].astype(int), rng.beta(total * own, total * (1 - own)))
    return data, {"likelihood": "binomial", "trials": "n", "occasion": "year"}, theta, sizes


def patients(rng: np.random.Generator, log_odds: float, spread: float, shock: float = 0.0) -> Drawn:
    """A row for each patient, whose risk is known. Some hospitals get the sicker ones."""
    cells, sizes = _panel(rng, 6, 300)
    theta, case_mix = rng.normal(0, spread, N_UNITS), rng.normal(log_odds, 0.4, N_UNITS)
    cells["effect"] = rng.normal(theta[cells["unit"]], shock)
    data = cells.loc[cells.index.repeat(cells["n"])].reset_index(drop=True)
    logits = rng.normal(case_mix[data["unit"]], 1)
    data = data[["unit", "year"]].assign(
        risk=expit(logits), x=rng.binomial(1, expit(logits + data["effect"]))
    )
    options = {"likelihood": "binomial", "expected": "risk", "occasion": "year" if shock else None}
    return data, options, theta, sizes


def classes(rng: np.random.Generator) -> Drawn:
    """Normal scores of pupils, whose class shares a shock."""
    cells, sizes = _panel(rng, 3, 40)
    theta = rng.normal(0, 0.15, N_UNITS)
    cells["effect"] = rng.normal(theta[cells["unit"]], 0.1)
    data = cells.loc[cells.index.repeat(cells["n"])].reset_index(drop=True)
    return (
        data[["unit", "year"]].assign(x=rng.normal(data["effect"], 0.5)),
        {"occasion": "year"},
        theta,
        sizes,
    )


def callback_gaps(rng: np.random.Generator) -> Drawn:
    """An audit of 120 jobs a firm. A gap's noise and the firm's theta both rise with its base rate."""
    base, unit = rng.uniform(0.03, 0.5, N_UNITS), np.arange(120 * N_UNITS) // 120
    theta = base * rng.gamma(3, 0.04, N_UNITS)
    gaps = (rng.binomial(4, (base + theta)[unit]) - rng.binomial(4, base[unit])) / 4
    return pd.DataFrame({"unit": unit, "x": gaps}), {}, theta, -base


def schools(rng: np.random.Generator, n_schools: int, unevenness: float, is_binary: bool) -> pd.DataFrame:
    """Teachers' estimates, and a school's trait `z` with no effect. Log sizes have the sd `unevenness`."""
    school = np.repeat(np.arange(n_schools), np.ceil(rng.lognormal(2.5, unevenness, n_schools)).astype(int))
    trait = rng.permutation(n_schools) < 0.3 * n_schools if is_binary else rng.normal(size=n_schools)
    theta, errors = (
        rng.normal(rng.normal(0, 0.1, n_schools)[school], 0.12),
        rng.uniform(0.05, 0.2, len(school)),
    )
    return pd.DataFrame(
        {"school": school, "z": 1.0 * trait[school], "x": rng.normal(theta, errors), "se": errors}
    )


def employers(rng: np.random.Generator, null_share: float) -> tuple[pd.DataFrame, Floats]:
    """Estimates for 100 employers, of whom about `null_share` have a theta of exactly zero."""
    theta, errors = (rng.random(100) >= null_share) * rng.gamma(3, 0.015, 100), rng.uniform(0.01, 0.03, 100)
    return pd.DataFrame({"x": rng.normal(theta, errors), "se": errors}), theta
