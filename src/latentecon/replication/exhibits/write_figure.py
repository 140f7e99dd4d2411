"""Write a figure as PDF and PNG, with its description for the report."""

import json

from matplotlib.figure import Figure

from latentecon.presentation.plotting import save_figure
from latentecon.replication.exhibits.kinds import STAND_IN_NOTICE, DataKind
from latentecon.replication.job import Job


def write_figure(
    job: Job, figure: Figure, *, title: str, data: DataKind, notes: str = "", finding: str = ""
) -> None:
    """`notes` say how it was made; `finding` says what it shows, and is generated from its numbers."""
    if data == "stand-in":
        stamp_stand_in(figure)
        title, notes = f"{title} [STAND-IN]", f"{STAND_IN_NOTICE} {notes}".strip()
    save_figure(figure, job.output("png"), "png")
    figure.set_layout_engine("none")  # keeps the layout just found, which is most of a second drawing's cost
    save_figure(figure, job.output("pdf"), "pdf")
    described = {"kind": "figure", "title": title, "notes": notes, "finding": finding, "data": data}
    job.output("layout").write_text(json.dumps(described | job.made_by()), encoding="utf-8")


def stamp_stand_in(figure: Figure) -> None:
    figure.text(
        0.5,
        0.5,
        "STAND-IN: simulated data",
        fontsize=4.2 * figure.get_figwidth(),
        fontweight="bold",
        color="#B00020",
        alpha=0.45,
        rotation=15,
        ha="center",
        va="center",
        in_layout=False,
    )
