"""The measures of Xu's claims, under the keys of resources/network_eb/claims.yaml."""

from typing import Any

import numpy as np
import pandas as pd

from latentecon.replication.claims import Measure, Measures
from latentecon.replication.comparisons import is_stated
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.network_eb.agreement import by_year
from latentecon.replication.network_eb.comparisons import STATED_DESIGN
from latentecon.replication.summaries import by_design, column, mean

Settings = dict[str, Any]

STATED_PROBABILITIES = {(1.0, 0.0), (0.5, 0.01), (0.2, 0.05)}
HOMOGENEOUS = ["NATO", "Arab League"]


def simulation_measures(clustering: pd.DataFrame, effects: pd.DataFrame, simulation: Settings) -> Measures:
    precisions = {
        (design["within"], design["between"]): mean(column(own, "precision")).value
        for design, own in by_design(clustering)
    }
    estimates = [mean(column(effects, f"mu{k}")).value for k in (1, 2, 3)]
    shrunk, unshrunk = column(effects, "EB rmse"), column(effects, "OLS rmse")
    values = {
        "means": np.abs(np.subtract(estimates, simulation["group_means"])).max(),
        "error_ratio": mean(shrunk).value / mean(unshrunk).value,
        "wins": np.mean(shrunk < unshrunk),
    }
    stated = is_stated(simulation, STATED_DESIGN)
    return {
        "clustering": Measure(
            np.min([*precisions.values()]), paper_settings=set(precisions) == STATED_PROBABILITIES
        ),
        **{key: Measure(value, paper_settings=stated) for key, value in values.items()},
    }


def application_measures(fit: Settings, data: DataKind) -> Measures:
    """Each series follows one group of countries, whatever row of Table 4 it is matched to."""
    means, variances = by_year(fit["cells"], "mean"), by_year(fit["cells"], "variance")
    spread = by_year(fit["residuals"], "variance")
    values = {
        "means_rise": (_trends(means) > 0).sum(),
        "means_rise_steadily": _trends(means.rank(), correlation=True)[HOMOGENEOUS].min(),
        "variances_fall": (_trends(variances)[HOMOGENEOUS] < 0).sum(),
        "allies_converge": _trends(variances.rank(), correlation=True)["US allies"],
        "diverse_group": (spread["Third World"] > spread[HOMOGENEOUS].max(axis=1)).sum(),
    }
    return {key: Measure(value, data) for key, value in values.items()}


def _trends(series: pd.DataFrame, *, correlation: bool = False) -> pd.Series:
    """Each column's covariance, or correlation, with the year. A constant has no correlation."""
    joined = series.reset_index()
    return (joined.corr() if correlation else joined.cov())["year"].drop("year")
