"""The checks of Section 2.4 as a table, and as the measures of resources/mmnar/theory.yaml."""

from pathlib import Path

import numpy as np
import pandas as pd

from latentecon.replication.exhibits.table import Table
from latentecon.replication.scoring.claims import Claim, Measures, judge_claims
from latentecon.replication.scoring.resampling import with_findings
from latentecon.replication.scoring.theory import controlled_measures, summary_panel
from latentecon.replication.simulation.summaries import columns_of, mean, median


def theory_checks(rows: pd.DataFrame, criteria: Path, replications: int) -> tuple[Table, list[Claim]]:
    return theory_table(rows), judge_claims("mmnar", criteria, theory_measures(rows), replications)


def theory_measures(rows: pd.DataFrame) -> Measures:
    unscaled = columns_of(rows, "unscaled").median()
    finding = (
        "For the unscaled Φ of Definition 2.1, the distance from its expectation goes from "
        f"{unscaled.iloc[0]:.1f} at N = {unscaled.index[0]} to {unscaled.iloc[-1]:.1f} at N = "
        f"{unscaled.index[-1]}, while the bound falls."
    )
    return with_findings(controlled_measures(_values, rows), coefficients=finding)


def _values(rows: pd.DataFrame) -> dict[str, float]:
    def medians(what: str) -> pd.Series:
        return columns_of(rows, what).median()

    def growth(by_size: pd.Series) -> float:
        return float(by_size.iloc[-1] / by_size.iloc[0])

    powers = np.log(medians("sampling long") / medians("sampling short")) / np.log(
        medians("periods") / medians("short periods")
    )
    return {
        "coefficients": growth(medians("coefficients") / medians("coefficients bound")),
        "sampling": powers.mean(),
        "eigenvectors": growth(medians("eigenvectors")),
        "ratios": growth(medians("ratios") / medians("ratios bound")),
        "memberships": growth(columns_of(rows, "loss").mean()),
    }


def theory_table(rows: pd.DataFrame) -> Table:
    matrix = {
        "coefficients": "From the expected Φ",
        "coefficients bound": "Bound",
        "unscaled": "Unscaled Φ from its expectation",
        "sampling short": "From the drawn Φ, at T / 4",
        "sampling long": "From the drawn Φ, at T",
    }
    spectrum = {"eigenvectors": "Eigenvectors", "ratios": "Ratios", "ratios bound": "Bound of both"}
    periods = ", ".join(f"{value:,.0f}" for value in columns_of(rows, "periods").median())
    return Table(
        "Lemmas 2.4 and 2.5 and Theorem 2.6, by simulation",
        [
            summary_panel(rows, "N", matrix, median, "Lemma 2.4: median distance of the estimated Φ"),
            summary_panel(rows, "N", spectrum, median, "Lemma 2.5 and Theorem 2.6: median distances"),
            summary_panel(rows, "N", {"loss": "Loss as defined"}, mean, "The memberships"),
        ],
        "simulation",
        f"{len(rows)} replications; T = {periods}; B = 0.25/0.01; two thirds of the nodes are pure. "
        "Distances are spectral norms, after the best rotation. Φ is scaled as in Table 1, since unscaled "
        "it explodes and Assumption 2.3 fails; its expectation is taken at the expected degrees. Three "
        "sizes can show a rate to be wrong, and cannot prove it right.",
    )
