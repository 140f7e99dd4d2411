"""Whether a result needs our reading at all. Each function gives a sentence if it does not, and else nothing.

A number is held to the scorecard's own rule and tolerances.
"""

from typing import Any

import pandas as pd

from latentecon.replication.network_eb.agreement import Printed
from latentecon.replication.report.headline import SHARE_THAT_MUST_AGREE
from latentecon.replication.scoring.comparisons import Comparison
from latentecon.replication.scoring.scorecard import Tolerance, agrees
from latentecon.replication.simulation.summaries import column, columns_of, mean, standard_deviation

FEWEST_REPLICATIONS = 20  # with fewer, Monte Carlo error would let nearly anything agree


def at_full_size(rows: pd.DataFrame, printed: Printed) -> str:
    """Table 1 at the N of Section 5.1."""
    precisions = columns_of(rows, "precision").mean(skipna=False)
    found = [Comparison("table1", str(cell), value, "simulation") for cell, value in precisions.items()]
    if not found or not all(agrees(each, printed, []) for each in found):
        return ""
    return (
        "The table does not give the networks' size. We get its numbers at our size, and at that of the "
        f"paper's main simulation (N = {rows['n_nodes'].max():.0f}, {len(rows)} networks of each design)."
    )


def under_every_reading(rows: pd.DataFrame, printed: Printed, tolerances: list[Tolerance]) -> str:
    """Table 2's group means."""
    readings = columns_of(rows, "mu1").columns
    found = [
        Comparison("table2", f"mu{k} {what}", estimate.value, "simulation", estimate.mc_se)
        for reading in readings
        for k in (1, 2, 3)
        for what, summary in (("mean", mean), ("sd", standard_deviation))
        for estimate in [summary(rows[f"mu{k}|{reading}"])]
    ]
    if len(rows) < FEWEST_REPLICATIONS or not all(
        agrees(each, printed, tolerances, len(rows)) for each in found
    ):
        return ""
    return f"We get them under each of the {len(readings)} interpretations of the text that we tried."


def by_stated_method(fit: dict[str, Any], printed: Printed, tolerances: list[Tolerance]) -> str:
    """Table 4's means, from log income and the paper's likelihood, with no rows exchanged."""
    means = [
        Comparison("table4", cell, v, "real") for cell, v in fit["cells"].items() if cell.startswith("mean")
    ]
    agreeing = sum(agrees(each, printed, tolerances) for each in means)
    if agreeing < SHARE_THAT_MUST_AGREE * len(means):
        return ""
    return (
        f"The count is for formulas of our own. The paper's method gives {agreeing} of the {len(means)} if "
        "the slopes are fitted without an intercept, which the text leaves open."
    )


def with_known_prior(rows: pd.DataFrame, printed: Printed, tolerances: list[Tolerance]) -> str:
    """What the error of empirical Bayes would be if nothing had to be estimated. Always a sentence."""
    error = mean(column(rows, "true prior"))
    ours = Comparison("table2", "EB mean", error.value, "simulation", error.mc_se)
    near = "is" if agrees(ours, printed, tolerances, len(rows)) else "is not"
    return (
        f"With the prior known and not estimated, we get {error.value:.3f}, which {near} close to the "
        f"printed {printed['table2', 'EB mean']}."
    )
