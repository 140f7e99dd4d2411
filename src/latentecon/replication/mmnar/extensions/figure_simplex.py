"""The firms' simplex under the recommended recipe, by sector. It is ours, and no exhibit of the paper."""

import warnings
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from latentecon.errors import LatentEconWarning
from latentecon.mmnar import MMNARResults
from latentecon.mmnar.plots import draw_simplex
from latentecon.presentation.plotting import styled_figure
from latentecon.replication.exhibits.drawing import Drawing
from latentecon.replication.mmnar.application import Settings, build_model
from latentecon.replication.mmnar.sectors import UNLISTED, read_sectors


def simplex_figure(fits: dict[str, MMNARResults], sectors: pd.Categorical) -> Figure:
    with styled_figure(width=7.5, height=4.4) as figure:
        for axes, (title, fit) in zip(figure.subplots(1, len(fits)), fits.items(), strict=True):
            draw_simplex(axes, fit.memberships, sectors)
            found = f"Groups in the {fit.network}; replicability {fit.replicability:.2f}"
            axes.set_title(f"{title}\n{found}", pad=18)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, markerscale=1.4)
    return figure


def simplex_finding(paper: MMNARResults, ours: MMNARResults, sectors: pd.Categorical) -> str:
    counts = pd.crosstab(sectors, ours.groups.to_numpy()).drop(UNLISTED, errors="ignore")
    homes = "; ".join(
        f"{str(sector).lower()}, {row.max()} of {row.sum()} in group {row.idxmax()}"
        for sector, row in counts.iterrows()
    )
    return (
        f"Memberships from the two halves of the sample correlate {paper.replicability:.2f} under the "
        f"paper's recipe, whose groups {_verdict(paper)}. They correlate {ours.replicability:.2f} under "
        f"ours, which chose the network of {ours.network}, and whose groups {_verdict(ours)}."
    ) + (f" Our main groups by sector: {homes}." if homes else "")


def _verdict(fit: MMNARResults) -> str:
    return "pass the library's checks" if fit.groups_hold else "may be noise"


def simplex(bars: pd.DataFrame, sectors: Path, reading: Settings, seed: int) -> Drawing:
    model = build_model(bars, reading)[0]
    search = {name: reading[name] for name in ("vertex_search", "n_centers")}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LatentEconWarning)  # the finding gives the verdicts
        paper = model.fit(seed=seed, **search)
        ours = model.fit(seed=seed, recipe="recommended")
    classes = read_sectors(sectors, model.panel.columns)
    return Drawing(
        simplex_figure({"The paper's recipe": paper, "Our recipe, not in the paper": ours}, classes),
        "The firms by sector, under the paper's recipe and under ours",
        notes="This figure is ours: the paper has neither it nor the recommended recipe, and it enters no "
        "verdict. On the left are our numbers of Table 2, with the groups numbered by size. Sectors are "
        "model-labelled from each firm's main business, and no fit sees them.",
        finding=simplex_finding(paper, ours, classes),
    )
