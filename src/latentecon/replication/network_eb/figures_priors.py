"""Figure 6: Table 4 as lines."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from latentecon.network_eb.plots import plot_periods
from latentecon.replication.exhibits.drawing import Drawing
from latentecon.replication.network_eb.names import BLOCS, YEARS


def priors_figure(fit: dict[str, Any]) -> Figure:
    years = pd.Index(YEARS, name="year")
    means, variances = (
        pd.DataFrame(
            {bloc: [fit["cells"][f"{what} {bloc} {year}"] for year in YEARS] for bloc in BLOCS}, years
        )
        for what in ("mean", "variance")
    )
    return plot_periods(means, variances)


def figure6(fit: dict[str, Any]) -> Drawing:
    return Drawing(priors_figure(fit), "Group means and variances over time")
