"""The checks of Section 4 as a table, and as the measures of resources/network_eb/theory.yaml."""

from pathlib import Path

import pandas as pd

from latentecon.replication.exhibits.table import Table
from latentecon.replication.scoring.claims import Claim, Measures, judge_claims
from latentecon.replication.scoring.resampling import with_findings
from latentecon.replication.scoring.theory import controlled_measures, summary_panel
from latentecon.replication.simulation.summaries import columns_of, mean, median

SPARSE, DENSE = "Blocks, N = 300, degree 8", "Blocks, N = 300, degree 64"
SMALL, LARGE = "Blocks, N = 150, degree 16", "Blocks, N = 600, degree 16"


def theory_checks(rows: pd.DataFrame, criteria: Path, replications: int) -> tuple[Table, list[Claim]]:
    return theory_table(rows), judge_claims("network_eb", criteria, theory_measures(rows), replications)


def theory_measures(rows: pd.DataFrame) -> Measures:
    measures = controlled_measures(_values, rows[rows["error"] == ""], only=["rate"])
    proved, sparse, dense = (measures[key].value for key in ("lemma_proved", "sparse", "dense"))
    return with_findings(
        measures,
        lemma_stated=f"The bound c²H²λ₂², with which its proof ends, holds in {proved:.0%} of the networks.",
        bound="The paper infers that the chance goes to zero as the network fills in. With its prior, "
        f"empirical Bayes wins {sparse:.0%} of draws with 8 links a node, and {dense:.0%} with 64.",
    )


def _values(rows: pd.DataFrame) -> dict[str, float]:
    least, over_bound, rmse = (columns_of(rows, what) for what in ("least", "over bound", "rmse"))
    excess = [
        (columns_of(rows, f"wins {sd}") - columns_of(rows, f"bound {sd}")).mean().max() for sd in (0.1, 2)
    ]
    wins = columns_of(rows, "wins 0.1").mean()
    return {
        "lemma_stated": (least >= columns_of(rows, "stated")).mean(axis=None),
        "lemma_proved": (least >= columns_of(rows, "proved")).mean(axis=None),
        "rate": over_bound[LARGE].median() / over_bound[SMALL].median(),
        "density": rmse[DENSE].median() / rmse[SPARSE].median(),
        "bound": max(excess),
        "sparse": wins[SPARSE],
        "dense": wins[DENSE],
    }


def theory_table(rows: pd.DataFrame) -> Table:
    lemma = {"least": "Least eigenvalue", "stated": "Bound as stated", "proved": "Bound of the proof"}
    errors = {"rmse": "RMSE of least squares", "over bound": "Norm of the error over the bound"}
    chances = {
        f"{what} {sd}": f"{label}, prior sd {sd}"
        for sd in (0.1, 2)
        for what, label in (("wins", "Frequency"), ("bound", "Bound"))
    }
    raw = columns_of(rows, "raw holds")
    return Table(
        "Lemma 1 and Theorems 2 and 3, by simulation",
        [
            summary_panel(rows, "Network", lemma, median, "Lemma 1: medians"),
            summary_panel(rows, "Network", errors, median, "Theorem 2: medians"),
            summary_panel(rows, "Network", chances, mean, "Theorem 3: empirical Bayes has the lower MSE"),
        ],
        "simulation",
        f"{len(rows)} replications. Networks are undirected and connected, as in the proofs; blocks have "
        "Table 2's ratio of link probabilities. A network's degree is its mean number of links a node. The "
        "slope and the prior are known, and the mean squared errors (MSE) are those of Section 4.2. In the "
        "bounds, cH is the smallest row sum of A* (Assumption 1), which is always 2. The paper's η, the "
        "ratio of noise to the effects' spread, could be one of standard deviations or of variances; we "
        "take the larger bound.",
        "A node is exposed to the mean of its neighbours' effects, and the more neighbours it has, the "
        "less that mean says about any one of them. So even in a dense network least squares has about one "
        "observation for each effect, and its error does not vanish. That favours empirical Bayes more "
        "than the paper's theory says. If we apply Lemma 1 to the links themselves and not to A*, the "
        f"weaker of its two bounds holds in {raw.sum().sum():.0f} of {raw.count().sum()} networks.",
    )
