"""The report: one HTML page that needs no other file."""

import base64
import io
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from latentecon.presentation.plotting import save_figure
from latentecon.replication.exhibits.table import format_number
from latentecon.replication.report import headline
from latentecon.replication.report.agreement_figure import agreement_figure
from latentecon.replication.report.contents import Paper
from latentecon.replication.report.summary_figure import summary_figure
from latentecon.replication.scoring.scorecard import Score

SIGNS = {"match": "=", "close": "≈", "differs": "≠", "not comparable": "?", "not checked": "○"}


def render_report(
    template: Path, results: Path, papers: Sequence[Paper], provenance: dict[str, Any], options: Sequence[str]
) -> str:
    """`options` are the command-line words that select this run's config."""
    scores = [score for paper in papers for score in paper.scores]
    authors = {paper.key: paper.authors for paper in papers}
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(template.parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        headline=headline,
        signs=SIGNS,
        ours=our_number,
        by_cell=lambda cells: {score.cell: score for score in cells},
        image=lambda stem: _data_url((results / f"{stem}.png").read_bytes()),
        picture=lambda strips: _figure_url(summary_figure([strips])),
        command=lambda target: shlex.join(["snakemake", "--cores", "all", target, *options]),
    )
    return environment.get_template(template.name).render(
        papers=papers,
        scores=scores,
        claims=[claim for paper in papers for claim in paper.claims],
        provenance=provenance,
        wide_plot=_AgreementPlot(scores, authors, columns=3),
        narrow_plot=_AgreementPlot(scores, authors, columns=2),
    )


def our_number(score: Score, digits: int | None = None) -> str:
    """Our number, by default to one digit more than is printed."""
    if digits is None:
        decimals = len(score.published.partition(".")[2])
        digits = decimals + 1 if decimals else 0
    return format_number(score.reproduced, digits)


@dataclass(frozen=True)
class _AgreementPlot:
    """Drawn only if the template shows it."""

    scores: Sequence[Score]
    authors: dict[str, str]
    columns: int

    def __str__(self) -> str:
        return _figure_url(agreement_figure(self.scores, self.columns, self.authors))


def _figure_url(figure: Figure) -> str:
    buffer = io.BytesIO()
    save_figure(figure, buffer, "png")
    return _data_url(buffer.getvalue())


def _data_url(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"
