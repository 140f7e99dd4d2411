"""Kindergarten teachers' value added and later scores in Project STAR, by three methods."""

from typing import Any

from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value, format_number

Fit = dict[str, Any]

METHODS = {"naive": "Naive", "paper": "The paper's", "recommended": "Ours"}


def star_table(fits: list[Fit], data: DataKind) -> Table:
    header: list[list[Entry]] = [
        ["", "", *(Label(label, 2) for label in METHODS.values())],
        ["Later score", "Pupils", *["Slope", "95% interval"] * len(METHODS)],
    ]
    first = fits[0]
    return Table(
        "Kindergarten value added and later scores in Project STAR",
        [Panel(header, [_row(fit) for fit in fits])],
        data,
        "The paper announces an application and has none, so this one is ours. A teacher's value added is "
        f"measured by her pupils' kindergarten scores: in maths, {first['pupils']:,} pupils of "
        f"{first['teachers']} teachers in {first['schools']} schools. The same pupils' later scores in the "
        "subject are regressed on it, with school effects and an indicator of small classes. Scores are in "
        "standard deviations of the grade, so a slope of 1 would mean that a gain lasts in full. Naive is "
        "least squares on estimates shrunk under a normal prior, taken as the truth. The paper's method has "
        "the NPMLE, and a bootstrap in place of Proposition 5's standard errors, which are too small. Ours "
        "is the recommended recipe, with a jackknife. Standard errors, in brackets, are clustered by school. "
        "Each teacher is seen with one class, so her value added includes all else that the class shared: "
        "the slope is that of later scores on a class's effect, among the classes of one school. The first "
        "two methods shrink towards the mean of all schools, which is too little for a comparison within "
        "schools. That lowers their slopes, so it hides part of the gap to ours. "
        "Pupils who left the project have no later score, and may not have left at random. The rows "
        "share their pupils, so they are not independent tests.",
        _finding(fits) if data == "real" else "",
    )


def _row(fit: Fit) -> list[Entry]:
    name = _name(fit)
    row: list[Entry] = [name.capitalize(), Value(f"{name}: pupils", fit["followed"], 0)]
    for method in METHODS:
        slope, error, low, high = fit[method]
        labels = {"std_error": error, "lower": low, "upper": high}
        shown = f"{format_number(slope, 2)} ({error:.2f})"
        row += [Value(f"{name}: {method}", slope, 2, labels, shown), _interval(low, high)]
    return row


def _finding(fits: list[Fit]) -> str:
    def span(values: list[float]) -> str:
        return _interval(min(values), max(values))

    naive, paper, ours = (span([fit[method][0] for fit in fits]) for method in METHODS)
    clear = [_name(fit) for fit in fits if not fit["recommended"][2] <= 0 <= fit["recommended"][3]]
    warned = {name: sum(bool(fit["warnings"][name]) for fit in fits) for name in ("paper", "recommended")}
    return (
        f"Over the {len(fits)} scores the slope is {naive} by the naive method, {paper} by the paper's, and "
        f"{ours} by ours. In a linear model the paper's estimator is itself a regression on shrunken "
        "estimates. Like the naive one, it takes a pupil's noise to be unrelated to her later score. But "
        "that noise includes her own ability, so a class that drew able pupils does well in both years, "
        "whoever taught it. Within classes, the slope of the later score on the "
        f"kindergarten score is {span([fit['own_slope'] for fit in fits])}. Ours takes that out, and its "
        f"interval excludes zero for {'; '.join(clear) or 'no score'}. The library warns of "
        f"{warned['paper']} of the paper's fits, and {warned['recommended']} of ours."
    )


def _name(fit: Fit) -> str:
    return f"{fit['subject']}, grade {fit['grade']}"


def _interval(low: float, high: float) -> str:
    return f"{format_number(low, 2)} to {format_number(high, 2)}"
