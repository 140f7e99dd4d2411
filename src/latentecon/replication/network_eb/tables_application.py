"""Tables 3 and 4."""

from typing import Any

from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.table import Entry, Panel, Table, Value, format_number
from latentecon.replication.network_eb.agreement import (
    Agreement,
    Printed,
    by_year,
    in_printed_rows,
    is_reconstruction,
    moves_described,
)
from latentecon.replication.network_eb.names import (
    BLOCS,
    HUB_LINKS,
    PARAMETERS,
    YEARS,
    specification_name,
    year_cell,
)

COUNTRIES_IN_ROW = 4


def table3(fit: dict[str, Any], data: DataKind) -> Table:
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
        f"Left to choose the number of groups, our rule (the Bethe Hessian) finds {fit['n_groups_chosen']}.",
    )


def table4(fit: dict[str, Any], printed: Printed, data: DataKind) -> Table:
    """The config's reading, which is scored, and below it the paper's stated method."""
    # A stand-in has nothing to do with the printed rows.
    matched = in_printed_rows(fit, printed) if data == "real" else fit | {"moved": {}}
    settings = fit["settings"]
    if is_reconstruction(fit):
        name = "Our reconstruction"
        method = (
            "The reconstruction is not the paper's likelihood: it is the pair of formulas that we found to "
            "give the printed table. With R the year's residuals, a mean is half the group's "
            "mean of R, and a variance is the group's sum of (R − mean)² divided by all 90 countries, so it "
            "grows with the size of the group."
        )
    else:
        name = f"Likelihood, noise variance {settings['noise_variance']:g}"
        method = "The first two panels maximise the paper's likelihood with the config's noise variance."
    slopes = " and ".join(f"{format_number(value, 4)} on {term}" for term, value in fit["slopes"].items())
    return Table(
        "Group means and variances of the country effects",
        [
            *(_panel(matched["cells"], what, name, "", matched["moved"]) for what in PARAMETERS),
            *(_panel(fit["stated"], what, "The paper's stated method", "stated ", {}) for what in PARAMETERS),
        ],
        data,
        f"Year by year, after removing slopes of {slopes} "
        f"({specification_name(settings['slopes']).lower()}). {method} The stated method is maximum "
        f"likelihood on the same residuals with a noise variance of 1; {HUB_LINKS[settings['hub_links']]}."
        + f" † {moves_described(matched)} The stated method's rows are not moved."
        * bool(matched["moved"]),
        _finding(fit, matched, printed) if data == "real" else "",
    )


def _panel(
    cells: dict[str, float], what: str, method: str, prefix: str, moved: dict[int, dict[str, str]]
) -> Panel:
    def value(bloc: str, year: int) -> Value:
        cell = year_cell(what, bloc, year)
        labels: dict[str, str | float] = {"parameter": prefix + what, "group": bloc, "year": year}
        return Value(
            prefix + cell, cells[cell], 4, labels | {"countries": moved.get(year, {}).get(bloc, bloc)}
        )

    return Panel(
        [["Group", *(f"{year}{'†' * (year in moved)}" for year in YEARS)]],
        [[bloc, *(value(bloc, year) for year in YEARS)] for bloc in BLOCS],
        f"{method}: group {what}s",
    )


def _finding(fit: dict[str, Any], matched: dict[str, Any], printed: Printed) -> str:
    means, variances = (Agreement.of(matched, printed, what) for what in PARAMETERS)
    unmoved = Agreement.of(fit, printed, "variance").within_rounding
    stated, ours = (by_year(cells, "mean") for cells in (fit["stated"], fit["cells"]))
    zeros = int((by_year(fit["stated"], "variance") == 0).sum(axis=None))
    return (
        f"{'The reconstruction' if is_reconstruction(fit) else 'This reading'} gives the printed means "
        f"within {means.largest_gap:.4f}, and {variances.within_rounding} of the {len(variances.ours)} "
        f"variances within 0.0005{f' ({unmoved} without moving rows)' * bool(matched['moved'])}. The "
        f"paper's stated method gives means within {(stated - ours).abs().max(axis=None):.4f} of those, but "
        f"puts {zeros} of the variances at zero."
    )


groups_table, priors_table = table3, table4  # as released folders call them
