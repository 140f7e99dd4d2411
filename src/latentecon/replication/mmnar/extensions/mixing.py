"""The firms between their twins, by number of groups, lags, half of the sample and kind of twin."""

import warnings
from functools import partial

import pandas as pd

from latentecon.errors import LatentEconWarning
from latentecon.mmnar import MMNAR, MMNARResults
from latentecon.numerics.arrays import Floats
from latentecon.replication.mmnar.application import Settings, build_model
from latentecon.replication.mmnar.own_test import fit_on_shocks, mixed_counts
from latentecon.replication.mmnar.printed import Printed, printed_memberships
from latentecon.replication.mmnar.twins import Twins, count_mixed, draw_lags, with_lags
from latentecon.replication.simulation.streams import random_stream


def variants(bars: pd.DataFrame, printed: Printed, reading: Settings, seed: int, n_draws: int) -> Settings:
    """As JSON values: the counts of mixed firms under each variant, and two checks of the method."""
    model = build_model(bars, reading)[0]
    table2, middle = printed_memberships(printed).loc[model.panel.columns].to_numpy(), len(model.panel) // 2
    with warnings.catch_warnings(action="ignore", category=LatentEconWarning):
        fit = fit_on_shocks(model, seed)
        fits = {
            "3 groups, 1 lag": fit,
            **{f"{k} groups": fit_on_shocks(model, seed, k) for k in (4, 5, 6, 7)},
            **{f"{lags} lags": fit_on_shocks(model, seed, lags=lags) for lags in (2, 5)},
            "First half": fit_on_shocks(MMNAR(model.panel.iloc[:middle]), seed),
            "Second half": fit_on_shocks(MMNAR(model.panel.iloc[middle:]), seed),
            "Same-day shocks only": fit_on_shocks(model, seed, horizon=1),
        }
        count = partial(mixed_counts, table2=table2, seed=seed, n_draws=n_draws)
        counts = {label: count(own, Twins.of(own)) for label, own in fits.items()}
        counts["Equal loadings"] = count(fit, Twins.of(fit).with_equal_loadings())
        counts["Twins fitted with a VAR"], pvalues = _whole_fits(fit, table2, seed, max(2, n_draws // 2))
        refitted = _against_own_twins(Twins.of(fit), table2, seed, max(2, n_draws // 2))
    return {"counts": counts, "pvalues": pvalues, "refitted": refitted}


def _against_own_twins(twins: Twins, table2: Floats, seed: int, n_draws: int) -> list[Settings]:
    """The whole check on each twin with Table 2 in its shocks: its count, and those of twins fitted to it.

    Fitted loadings absorb some true mixing, so this is the stricter measure of power and of size.
    """
    checks = []
    for draw in range(n_draws):
        rng = random_stream(seed, "mmnar/twins/refitted", draw)
        fit = fit_on_shocks(MMNAR(twins.draw(table2, rng).astype(float)), seed)
        checks.append(mixed_counts(fit, Twins.of(fit), table2, int(rng.integers(2**31)), n_draws))
    return checks


def _whole_fits(fit: MMNARResults, table2: Floats, seed: int, n_draws: int) -> tuple[Settings, Settings]:
    """Twins that go through the very fit that the firms do, and through the test of each firm."""
    twins = Twins.of(fit)
    counts: Settings = {"real": count_mixed(fit.memberships), "pure": [], "table2": [], "lags": []}
    pvalues: Settings = {"real": [fit.mixing_test()["pvalue"].tolist()], "pure": [], "table2": [], "lags": []}
    for draw in range(n_draws):
        rng = random_stream(seed, "mmnar/twins/whole", draw)
        panels = {"pure": twins.draw(twins.pure, rng), "table2": twins.draw(table2, rng)}
        panels["lags"] = with_lags(panels["pure"], draw_lags(table2, rng))
        for kind, panel in panels.items():
            twin = fit_on_shocks(MMNAR(panel.astype(float)), seed)
            counts[kind].append(count_mixed(twin.memberships))
            pvalues[kind].append(twin.mixing_test()["pvalue"].tolist())
    return counts, pvalues
