"""The measures of Xu's claims, under the keys of resources/network_eb/claims.yaml."""

from collections.abc import Callable
from functools import partial
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from latentecon.numerics.arrays import Floats
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.strips import Strips
from latentecon.replication.network_eb.agreement import Printed, by_year, in_printed_rows
from latentecon.replication.network_eb.comparisons import STATED_DESIGN
from latentecon.replication.network_eb.names import BLOCS, PARAMETERS, YEARS
from latentecon.replication.network_eb.spillovers import TELLING_GAIN, WITH_SPILLOVERS, Blocs
from latentecon.replication.network_eb.trends import (
    ALL_YEARS,
    figure6_statistics,
    spread_statistics,
    trends,
)
from latentecon.replication.scoring.claims import USUALLY, Measure, Measures
from latentecon.replication.scoring.comparisons import is_stated
from latentecon.replication.scoring.resampling import simulated_measures, with_findings
from latentecon.replication.simulation.summaries import by_design, column, mean

Settings = dict[str, Any]

STATED_PROBABILITIES = {(1.0, 0.0), (0.5, 0.01), (0.2, 0.05)}
OTHER_LABELS = "it depends on the labels. If each row keeps to its own countries, as in Figure 6,"


def simulation_measures(clustering: pd.DataFrame, effects: pd.DataFrame, simulation: Settings) -> Measures:
    designs = {(design["within"], design["between"]) for design, _ in by_design(clustering)}
    measures = simulated_measures(_precision, clustering, stated=designs == STATED_PROBABILITIES)
    measures |= simulated_measures(
        partial(_errors, truth=simulation["group_means"]),
        effects,
        stated=is_stated(simulation, STATED_DESIGN),
    )
    shrunk, unshrunk = (mean(column(effects, f"{name} rmse")).value for name in ("EB", "OLS"))
    spread = simulation["spread"] ** (0.5 if simulation["spread_is"] == "variance" else 1)
    return with_findings(
        measures,
        clustering=f"In its hardest design it places {measures['clustering'].value:.1f}% of nodes rightly.",
        error_ratio=f"In the paper's simulation its error is {shrunk:.3f}, and that of least squares "
        f"{unshrunk:.3f}. Giving every node its group's true mean would score {spread:.3f}.",
    )


def _precision(rows: pd.DataFrame) -> dict[str, float]:
    return {
        "clustering": pd.Series(column(rows, "precision")).groupby(rows["design"].to_numpy()).mean().min()
    }


def _errors(rows: pd.DataFrame, truth: list[float]) -> dict[str, float]:
    estimates = [mean(column(rows, f"mu{k}")).value for k in (1, 2, 3)]
    shrunk, unshrunk = column(rows, "EB rmse"), column(rows, "OLS rmse")
    return {
        "means": np.abs(np.subtract(estimates, truth)).max(),
        "error_ratio": mean(shrunk).value / mean(unshrunk).value,
        "wins": float(np.mean(shrunk < unshrunk)),
    }


def application_measures(fit: Settings, data: DataKind, printed: Printed | None = None) -> Measures:
    """With `printed`, the claims about Table 4 take its rows as our Table 4 matches them."""
    return table4_measures(fit, data, printed) | spread_measures(fit, data)


def table4_measures(fit: Settings, data: DataKind, printed: Printed | None = None) -> Measures:
    matched = in_printed_rows(fit, printed) if printed and data == "real" else fit
    ours, unmatched = (
        [by_year(own["cells"], what).to_numpy() for what in PARAMETERS] for own in (matched, fit)
    )
    shuffled, dropped = _shuffled_years(figure6_statistics, *ours), _dropped_years(figure6_statistics, *ours)
    other = figure6_statistics(unmatched[0], unmatched[1])
    measures = {
        key: Measure(
            float(value), data, True, shuffled[key].tolist(), dropped[key], {OTHER_LABELS: float(other[key])}
        )
        for key, value in figure6_statistics(ours[0], ours[1]).items()
    }
    later = trends(ours[0][1:], ALL_YEARS[1:])
    falling = " and ".join(bloc for bloc, slope in zip(BLOCS, later, strict=True) if slope <= 0)
    return with_findings(
        measures, means_rise=f"Without {YEARS[0]} the trend is downward for {falling or 'no group'}."
    )


def spread_measures(fit: Settings, data: DataKind) -> Measures:
    """Claims about blocs get shuffled blocs as their placebo, and the claim about time shuffled years."""
    blocs = Blocs.of(fit)
    variances = blocs.variances(blocs.residuals)
    values, dropped = spread_statistics(variances), _dropped_years(spread_statistics, variances)
    placebos = spread_statistics(blocs.variances(blocs.shuffled()))
    placebos["diverse_converge"] = _shuffled_years(spread_statistics, variances)["diverse_converge"]
    measures = {
        key: Measure(float(value), data, placebo=placebos[key].tolist(), resamples=dropped[key])
        for key, value in values.items()
    }
    as_many = {key: np.mean(placebos[key] >= value) for key, value in values.items()}
    return with_findings(
        measures,
        spillovers=f"The paper reads spillovers from countries growing alike. The spread falls in "
        f"{values['spillovers']} of the 4 blocs, and in as many for {as_many['spillovers']:.0%} of blocs "
        "drawn at random.",
        diverse_group=f"The Third World is more spread out than NATO and the Arab League in "
        f"{values['diverse_group']} of {len(YEARS)} years, and in as many for "
        f"{as_many['diverse_group']:.1%} of blocs drawn at random.",
        diverse_converge=f"The spread trends down in {values['diverse_converge']} of the 2 diverse groups.",
    )


def _shuffled_years(statistics: Callable[..., dict[str, Floats]], *tables: Floats) -> dict[str, Floats]:
    """In every order of the years. All blocs move together, which keeps a year's common shock."""
    orders = np.array(list(permutations(range(len(YEARS)))))
    return statistics(*(table[orders] for table in tables))


def _dropped_years(statistics: Callable[..., dict[str, Floats]], *tables: Floats) -> dict[str, list[float]]:
    kept = [np.delete(np.arange(len(YEARS)), year) for year in range(len(YEARS))]
    found = [statistics(*(table[years] for table in tables), ALL_YEARS[years]) for years in kept]
    return {key: [float(values[key]) for values in found] for key in found[0]}


def links_test(fit: Settings, data: DataKind) -> tuple[Measure, Strips]:
    """Our own test of spillovers, and its picture. It is no claim of the paper's, and gets no verdict."""
    blocs = Blocs.of(fit)
    gain, draws = float(blocs.gains(blocs.residuals).sum()), blocs.placebo_gains()
    missed = draws[WITH_SPILLOVERS] <= TELLING_GAIN
    fits = (
        "better with" if gain > TELLING_GAIN else "worse with" if gain < -TELLING_GAIN else "no better with"
    )
    finding = f"The model fits {fits} the links between countries than without them."
    if gain <= TELLING_GAIN and missed.mean() > USUALLY:
        finding += (
            f" But these data cannot settle it: the same test misses spillovers in {missed.sum()} of "
            f"{len(missed)} samples simulated to have them."
        )
    picture = Strips(
        "Do links between countries improve the fit?",
        "Gain in log-likelihood from the links",
        {label: values.tolist() for label, values in draws.items()},
        {"The real blocs": gain, "Needed as evidence": TELLING_GAIN},
        data,
    )
    return Measure(gain, data, finding=finding), picture
