"""Evidence for the calibrated choices behind Table 4."""

from typing import Any

from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value, format_number
from latentecon.replication.network_eb.agreement import Agreement, Printed, by_year, in_printed_rows
from latentecon.replication.network_eb.names import SLOPES, SPECIFICATIONS, YEARS

Fits = dict[str, dict[str, Any]]


def _gap_values(label: str, means: Agreement) -> list[Value]:
    return [Value(f"{label} mean gap", means.mean_gap), Value(f"{label} largest gap", means.largest_gap)]


def slopes_table(fits: Fits, printed: Printed, data: DataKind) -> Table:
    matched = {label: in_printed_rows(fit, printed) for label, fit in fits.items()}
    means = {label: Agreement.of(fit, printed, "mean") for label, fit in matched.items()}
    agreeing = {
        label: Agreement.of(fit, printed, "variance").within_rounding for label, fit in matched.items()
    }
    body: list[list[Entry]] = [
        [
            label,
            *(Value(f"{label} {s}", fit["slopes"][s], 4) for s in SLOPES),
            *_gap_values(label, means[label]),
            Value(f"{label} variances", agreeing[label], 0),
        ]
        for label, fit in fits.items()
    ]
    header: list[list[Entry]] = [
        ["", Label("Slope on", 2), Label("Gap to Table 4's means", 2), ""],
        ["Specification", "Democracy", "Income", "Mean", "Largest", "Variances within 0.0005"],
    ]
    twice, once = SPECIFICATIONS["log_of_log"], SPECIFICATIONS["pooled"]

    def slopes(label: str, digits: int) -> str:
        return " and ".join(format_number(value, digits) for value in fits[label]["slopes"].values())

    return Table(
        "The slopes under each specification, and Table 4's means under each pair",
        [
            Panel(header, body),
            _means_panel(fits[once], "pooled", "Group means after pooled slopes on log income"),
            _means_panel(fits["As printed"], "printed", "Group means after the printed slopes on log income"),
        ],
        data,
        "Least squares of democracy on its lag and on lagged income, 90 countries by 7 periods. Income is "
        "the data's log of GDP per head, and the first row takes the log of that. We found that row by "
        "searching many specifications, so its two slopes alone could agree by chance; the last three "
        "columns are its check. Only the two slopes are removed before the group means are estimated. The "
        "last row applies the printed slopes to log income.",
        f"The paper prints {slopes('As printed', 3)}. The log of log income gives {slopes(twice, 4)}; log "
        f"income, which the text names, gives {slopes(once, 3)}. With the printed slopes on log income, "
        f"Table 4's means would be {means['As printed'].mean_gap:.3f} away on average, against "
        f"{means[twice].mean_gap:.3f} in the first row and {means[once].mean_gap:.3f} in the second. "
        f"Those two rows give {agreeing[twice]} and {agreeing[once]} of its variances."
        if data == "real"
        else "",
    )


def _means_panel(fit: dict[str, Any], prefix: str, heading: str) -> Panel:
    rows: list[list[Entry]] = [
        [bloc, *(Value(f"{prefix} {bloc} {year}", value) for year, value in means.items())]
        for bloc, means in by_year(fit["cells"], "mean").items()
    ]
    return Panel([["Group", *map(str, YEARS)]], rows, heading)


def noise_table(fits: Fits, printed: Printed, data: DataKind) -> Table:
    found = {label: Agreement.of(fit, printed, "variance") for label, fit in fits.items()}
    body: list[list[Entry]] = [
        [
            label,
            Value(f"{label} zeros", int((own.ours == 0).sum()), 0),
            Value(f"{label} average", float(own.ours.mean()), 4),
            Value(f"{label} correlation", own.correlation, 2),
            Value(f"{label} variance gap", own.mean_gap, 4),
            Value(f"{label} mean gap", Agreement.of(fits[label], printed, "mean").mean_gap, 4),
        ]
        for label, own in found.items()
    ]
    header: list[list[Entry]] = [
        ["", Label("Group variances", 4), "Group means"],
        ["Noise variance", "At zero", "Average", "Correlation", "Mean gap", "Mean gap"],
    ]
    (_, assumed), *_, (smallest, small) = found.items()
    nearest = min(found, key=lambda label: found[label].mean_gap)
    return Table(
        "Table 4 by the paper's likelihood, at each noise variance",
        [Panel(header, body)],
        data,
        "Correlations and gaps are with the printed table. Within a clique, a group variance and the noise "
        "variance move the likelihood in nearly the same way, so the data say little about how to split "
        "their sum.",
        f"At the paper's noise variance of 1, {int((assumed.ours == 0).sum())} of {len(assumed.ours)} "
        f"variances are zero. At {smallest} they correlate {format_number(small.correlation, 2)} with the "
        f"printed ones and average {small.ours.mean():.3f} against {small.theirs.mean():.3f}. The smallest "
        f"mean gap, {found[nearest].mean_gap:.4f}, is at {nearest}, where "
        f"{int((found[nearest].ours == 0).sum())} are zero.",
    )


def links_table(fits: Fits, printed: Printed, data: DataKind) -> Table:
    means = {label: Agreement.of(fit, printed, "mean") for label, fit in fits.items()}
    body: list[list[Entry]] = [
        [
            label,
            Value(f"{label} countries", sum(g == printed["table3", c] for c, g in fit["groups"].items()), 0),
            *_gap_values(label, means[label]),
        ]
        for label, fit in fits.items()
    ]
    header: list[list[Entry]] = [
        ["", "", Label("Gap to Table 4's means", 2)],
        ["Links", "Countries as in Table 3", "Mean", "Largest"],
    ]
    gaps = [own.mean_gap for own in means.values()]
    return Table(
        "The direction of the US and UK links",
        [Panel(header, body)],
        data,
        "The US is linked to the group of its allies, and the UK to the Commonwealth as it was in 2000. The "
        "means are those of the paper's likelihood; the reconstruction uses the groups and not the links. "
        "No rows are exchanged here.",
        f"Over the three directions, the mean gap runs from {min(gaps):.4f} to {max(gaps):.4f}.",
    )


def evidence_table(readings: dict[str, Fits], printed: Printed, data: DataKind, question: str) -> Table:
    """As released folders call the three."""
    tables = {"slopes": slopes_table, "noise": noise_table, "links": links_table}
    return tables[question](readings[question], printed, data)
