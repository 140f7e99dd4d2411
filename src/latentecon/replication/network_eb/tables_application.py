"""Tables 3 and 4."""

from typing import Any

from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.table import Entry, Panel, Table, Value, format_number
from latentecon.replication.network_eb.agreement import Agreement, Printed
from latentecon.replication.network_eb.names import BLOCS, HUB_LINKS, YEARS, specification_name

COUNTRIES_IN_ROW = 4


def groups_table(fit: dict[str, Any], data: DataKind) -> Table:
    rows: list[list[Entry]] = []
    for bloc in ("NATO", "Arab League", "US allies", "Third World"):
        members = [Value(name, bloc, text=name) for name, group in fit["groups"].items() if group == bloc]
        rows += [
            ["" if start else bloc, *members[start : start + COUNTRIES_IN_ROW]]
            for start in range(0, len(members), COUNTRIES_IN_ROW)
        ]
    return Table(
        "Groups of countries found by spectral clustering",
        [Panel([["Group", "Countries"]], rows, stub=1 + COUNTRIES_IN_ROW)],
        data,
        "The paper lists the members of its four cliques only in this table, so our network is built from "
        "it. Agreement shows that clustering recovers the cliques despite the US and UK links, and no more.",
        f"Left to choose the number of groups, the Bethe Hessian finds {fit['n_groups_chosen']}.",
    )


def priors_table(fit: dict[str, Any], printed: Printed, data: DataKind) -> Table:
    def cell(what: str, bloc: str, year: int) -> Value:
        name = f"{what} {bloc} {year}"
        return Value(name, fit["cells"][name], labels={"parameter": what, "group": bloc, "year": year})

    panels = [
        Panel(
            [["Group", *map(str, YEARS)]],
            [[bloc, *(cell(what, bloc, year) for year in YEARS)] for bloc in BLOCS],
            f"Group {what}s",
        )
        for what in ("mean", "variance")
    ]
    settings = fit["settings"]
    slopes = " and ".join(f"{format_number(value, 3)} on {name}" for name, value in fit["slopes"].items())
    means, variances = (Agreement.of(fit, printed, what) for what in ("mean", "variance"))
    return Table(
        "Group means and variances of the country effects",
        panels,
        data,
        f"Maximum likelihood, year by year, after removing slopes of {slopes} "
        f"({specification_name(settings['slopes']).lower()}). The noise variance is fixed at "
        f"{settings['noise_variance']:g}. Pooled slopes and a noise variance near zero are calibrated. "
        f"{HUB_LINKS[settings['hub_links']]}.",
        f"The means differ from the printed ones by {means.mean_gap:.3f} on average and "
        f"{means.largest_gap:.3f} at most. The variances correlate {format_number(variances.correlation, 2)} "
        f"with the printed ones, and average {variances.ours.mean():.3f} against "
        f"{variances.theirs.mean():.3f}.",
    )
