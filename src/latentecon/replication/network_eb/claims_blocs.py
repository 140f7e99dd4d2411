"""The measures of Xu's claims about the blocs' means and spreads."""

from collections.abc import Callable
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.network_eb.agreement import Printed, by_year, in_printed_rows
from latentecon.replication.network_eb.names import BLOCS, PARAMETERS, YEARS
from latentecon.replication.network_eb.spreads import Spreads, over_homogeneous, share_at_ceiling
from latentecon.replication.network_eb.table4_control import printed_contrast, steady_panels, table4_of
from latentecon.replication.network_eb.trends import (
    ALL_YEARS,
    ALLIES,
    DIVERSE,
    NATO,
    THIRD_WORLD,
    figure6_statistics,
    narrowing_statistics,
    relative_trends,
    trends,
)
from latentecon.replication.scoring.claims import Measure, Measures
from latentecon.replication.scoring.resampling import pvalues, with_findings
from latentecon.replication.simulation.streams import random_stream

Fit = dict[str, Any]
Statistics = Callable[..., dict[str, Floats]]

N_DEALS, N_CONTROLS = 2000, 400
OTHER_LABELS = "it depends on the labels. If each row keeps to its own countries, as in Figure 6,"
UNADJUSTED = "without allowing for the ceiling"
WIDER = {"third_world_wider": THIRD_WORLD, "allies_wider": ALLIES}
YEARS_KEPT = [np.delete(np.arange(len(YEARS)), year) for year in range(len(YEARS))]


def bloc_measures(fit: Fit, data: DataKind, printed: Printed) -> Measures:
    spreads, rng = Spreads.of(fit), random_stream(fit["seed"], "network_eb/positive controls")
    steady = steady_panels(spreads, printed, N_CONTROLS, rng)
    measures = table4_measures(fit, data, printed) | width_measures(fit, data, printed)
    measures |= narrowing_measures(fit, data)
    controls = figure6_statistics(*table4_of(steady, fit["settings"]["noise_variance"]))
    controls |= narrowing_statistics(steady.relative())
    return measures | {
        key: replace(measures[key], positive_control=draws.tolist()) for key, draws in controls.items()
    }


def table4_measures(fit: Fit, data: DataKind, printed: Printed | None = None) -> Measures:
    """With `printed`, the claims take Table 4's rows as our Table 4 matches them."""
    matched = in_printed_rows(fit, printed) if printed and data == "real" else fit
    ours, unmatched = (
        [by_year(own["cells"], what).to_numpy() for what in PARAMETERS] for own in (matched, fit)
    )
    measures = over_time(figure6_statistics, ours, data, {OTHER_LABELS: unmatched})
    later = trends(ours[0][1:], ALL_YEARS[1:])
    falling = " and ".join(bloc for bloc, slope in zip(BLOCS, later, strict=True) if slope <= 0)
    return with_findings(
        measures, all_means_rise=f"Without {YEARS[0]} the trend is downward for {falling or 'no group'}."
    )


def width_measures(fit: Fit, data: DataKind, printed: Printed) -> Measures:
    """Permutation tests of whether each diverse bloc is more spread out than NATO and the Arab League."""
    spreads, rng = Spreads.of(fit), random_stream(fit["seed"], "network_eb/dealt blocs")
    dealt = spreads.dealt(N_DEALS, rng)
    factors = np.ones((len(BLOCS), 1))
    factors[DIVERSE] = printed_contrast(printed, spreads.members.sum(axis=1))
    real, placebo = spreads.observed_and_usual(), dealt.observed_and_usual()
    ratios, by_chance = over_homogeneous(*real), over_homogeneous(*placebo)
    control = over_homogeneous(*spreads.dealt(N_DEALS, rng).widened(factors).observed_and_usual())
    raw, raw_by_chance = (over_homogeneous(*s.unadjusted().observed_and_usual()) for s in (spreads, dealt))
    without_a_year = [
        [over_homogeneous(*(sums[..., years, :] for sums in own)) for own in (real, placebo)]
        for years in YEARS_KEPT
    ]
    measures = {
        key: Measure(
            float(pvalues(ratios[k], by_chance[:, k])),
            data,
            placebo=pvalues(by_chance[:, k], by_chance[:, k]).tolist(),
            resamples=[float(pvalues(own[k], draws[:, k])) for own, draws in without_a_year],
            other_readings={UNADJUSTED: float(pvalues(raw[k], raw_by_chance[:, k]))},
            finding=f"The variance within the {BLOCS[k]} is {raw[k]:.1f} times that within NATO and the Arab "
            f"League, and {ratios[k]:.1f} times once we allow for the ceiling of the democracy index "
            f"(p = {pvalues(ratios[k], by_chance[:, k]):.2f}).",
            positive_control=pvalues(control[:, k], by_chance[:, k]).tolist(),
        )
        for key, k in WIDER.items()
    }
    third_world, allies = (ratios[k] for k in WIDER.values())
    brief = (
        "Allowing for the ceiling of the democracy index, the variance within the Third World is "
        f"{third_world:.1f} times that within NATO and the Arab League, and that within the US allies "
        f"{allies:.1f} times."
    )
    return measures | {"wider_in_brief": Measure(float(min(third_world, allies)), data, finding=brief)}


def narrowing_measures(fit: Fit, data: DataKind) -> Measures:
    spreads = Spreads.of(fit)
    relative, at_ceiling = spreads.relative(), share_at_ceiling(fit)[-1]
    measures = over_time(
        narrowing_statistics, [relative], data, {UNADJUSTED: [spreads.unadjusted().relative()]}
    )
    change = relative_trends(relative, ALL_YEARS)
    return with_findings(
        measures,
        diverse_narrow=f"By {YEARS[-1]}, {at_ceiling[NATO]:.0%} of NATO and {at_ceiling[ALLIES]:.0%} of the "
        "US allies are at the top of the index, which alone makes them look alike. Allowing for that, the "
        f"allies' spread {_moves(change[ALLIES])} of its mean in a decade, and the Third World's "
        f"{_moves(change[THIRD_WORLD])}.",
    )


def over_time(
    statistics: Statistics, tables: list[Floats], data: DataKind, readings: dict[str, list[Floats]]
) -> Measures:
    """The placebo is every order of the years. All blocs move together, which keeps a year's common shock."""
    orders = np.array(list(permutations(range(len(YEARS)))))
    shuffled = statistics(*(table[orders] for table in tables))
    dropped = [statistics(*(table[years] for table in tables), ALL_YEARS[years]) for years in YEARS_KEPT]
    return {
        key: Measure(
            float(value),
            data,
            placebo=shuffled[key].tolist(),
            resamples=[float(own[key]) for own in dropped],
            other_readings={words: float(statistics(*other)[key]) for words, other in readings.items()},
        )
        for key, value in statistics(*tables).items()
    }


def _moves(change: float) -> str:
    return f"{'falls' if change < 0 else 'rises'} by {abs(change):.0%}"
