"""The checks of Section 4 as a table, and as the measures of resources/post_eb/theory.yaml."""

from pathlib import Path

import numpy as np
import pandas as pd

from latentecon.replication.exhibits.table import Table
from latentecon.replication.scoring.claims import Claim, Measures, judge_claims
from latentecon.replication.scoring.theory import controlled_measures, summary_panel
from latentecon.replication.simulation.summaries import columns_of, mean, median

SMALL, LARGE = ", n = 500", ", n = 8000"


def theory_checks(rows: pd.DataFrame, criteria: Path, replications: int) -> tuple[Table, list[Claim]]:
    return theory_table(rows), judge_claims("post_eb", criteria, theory_measures(rows), replications)


def theory_measures(rows: pd.DataFrame) -> Measures:
    return controlled_measures(_values, rows, only=["prior", "oracle_covers", "gap_vanishes"])


def _values(rows: pd.DataFrame) -> dict[str, float]:
    def at(what: str, size: str) -> pd.DataFrame:
        """A column for each design."""
        found = columns_of(rows, what)
        return found.loc[:, found.columns.str.endswith(size)].rename(
            columns=lambda name: name.removesuffix(size)
        )

    falls = [mean(fall) for _, fall in (at("prior", SMALL) - at("prior", LARGE)).items()]
    spread = at("feasible", LARGE).median() / at("oracle", LARGE).median()
    return {
        "prior": np.min([np.divide(fall.value, fall.mc_se) for fall in falls]),
        "oracle_covers": at("covered", LARGE).mean(axis=None),
        "gap_vanishes": (at("gap", LARGE).median() / at("gap", SMALL).median()).max(),
        "same_spread_beta": spread["Log"],
        "same_spread_npmle": spread.drop("Log").min(),
    }


def theory_table(rows: pd.DataFrame) -> Table:
    values = _values(rows)
    distances = {
        "gap": "Feasible from oracle",
        "feasible": "Feasible from truth",
        "oracle": "Oracle from truth",
    }
    return Table(
        "Proposition 2 and Section 4.4, by simulation",
        [
            summary_panel(
                rows,
                "Design",
                {"prior": "Mean distance"},
                mean,
                "Proposition 2: the NPMLE and the true prior",
            ),
            summary_panel(
                rows, "Design", distances, median, "Section 4.4: median distances between coefficients"
            ),
            summary_panel(
                rows, "Design", {"covered": "Coverage"}, mean, "Proposition 4: the oracle's 95% intervals"
            ),
        ],
        "simulation",
        f"{len(rows)} replications of the designs of Section 5. The feasible estimator fits a beta prior in "
        "the log model and the NPMLE in the others. The oracle knows the prior and the variance of the "
        "noise. Distances between coefficients are Euclidean, and leave out the control variable's.",
        f"At n = 8000 the feasible estimator lies {values['same_spread_beta']:.1f} times as far from the "
        f"truth as the oracle in the log model, and at least {values['same_spread_npmle']:.1f} times with "
        "the NPMLE. Proposition 5 would have 1; its verdict is counted once, among the paper's claims in "
        "words.",
    )
