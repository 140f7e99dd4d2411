"""Figure 6: Table 4 as lines."""

from typing import Any

from matplotlib.figure import Figure

from latentecon.network_eb.plots import plot_periods
from latentecon.replication.exhibits.drawing import Drawing
from latentecon.replication.network_eb.agreement import by_year, is_reconstruction


def priors_figure(fit: dict[str, Any]) -> Figure:
    return plot_periods(by_year(fit["cells"], "mean"), by_year(fit["cells"], "variance"))


def figure6(fit: dict[str, Any]) -> Drawing:
    method = "our reconstruction" if is_reconstruction(fit) else "by the paper's likelihood"
    return Drawing(priors_figure(fit), f"Group means and variances over time: {method}")
