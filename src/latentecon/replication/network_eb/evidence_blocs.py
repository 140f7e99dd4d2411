"""Evidence on which blocs are the more spread out, before and after allowing for the index's ceiling."""

from typing import Any

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.table import Entry, Panel, Table, Value
from latentecon.replication.network_eb.names import BLOCS, YEARS
from latentecon.replication.network_eb.spreads import N_STEPS, Spreads, share_at_ceiling
from latentecon.replication.network_eb.trends import ALLIES, HOMOGENEOUS, THIRD_WORLD


def blocs_table(fit: dict[str, Any], data: DataKind) -> Table:
    spreads = Spreads.of(fit)
    observed, usual = spreads.observed_and_usual()
    variances, at_ceiling = observed / spreads.members.sum(axis=1), 100 * share_at_ceiling(fit)
    overall = observed.sum(axis=0) / usual.sum(axis=0)
    return Table(
        "Which blocs are the more spread out?",
        [
            _panel("variance", variances, variances.mean(axis=0), 3, "Sample variance of the residuals"),
            _panel(
                "at ceiling", at_ceiling, at_ceiling.mean(axis=0), 0, "Countries at the top of the index (%)"
            ),
            _panel("relative", observed / usual, overall, 2, "The variance over what is usual at that level"),
        ],
        data,
        "The paper calls the US allies and the Third World diverse, and NATO and the Arab League "
        "homogeneous. Its heterogeneity is that of the residuals: the part of democracy that the last "
        "period's democracy and income do not predict. The last panel divides a bloc's variance by the "
        f"mean for all countries that began a period on the same of the index's {N_STEPS} steps, so 1 is "
        "usual. Each bloc keeps its own countries in every year.",
        _finding(spreads, variances, overall) if data == "real" else "",
    )


def _panel(name: str, by_year: Floats, overall: Floats, digits: int, heading: str) -> Panel:
    columns = (*map(str, YEARS), "All")
    table = np.vstack([by_year, overall])
    rows: list[list[Entry]] = [
        [
            bloc,
            *(Value(f"{name} {bloc} {year}", float(table[t, k]), digits) for t, year in enumerate(columns)),
        ]
        for k, bloc in enumerate(BLOCS)
    ]
    return Panel([["Bloc", *columns]], rows, heading)


def _finding(spreads: Spreads, variances: Floats, overall: Floats) -> str:
    wider = (variances > variances[:, HOMOGENEOUS].max(axis=1, keepdims=True)).sum(axis=0)
    at_top = spreads.steps == N_STEPS - 1
    top, others = (np.mean(spreads.deviations[own] ** 2) for own in (at_top, ~at_top))
    ranked = ", ".join(f"{BLOCS[k]} {overall[k]:.2f}" for k in np.argsort(-overall))
    return (
        f"Democracy is harder to predict than in both NATO and the Arab League in {wider[THIRD_WORLD]} of "
        f"{len(YEARS)} years for the Third World, and in {wider[ALLIES]} for the US allies. A country that "
        f"begins a period at the top of the index has {top / others:.0%} of the others' variance. Allowing "
        f"for that, the blocs' spreads relative to the usual are: {ranked}."
    )
