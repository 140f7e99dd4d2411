"""The commands, gathered under one program."""

from typing import Annotated

import typer

from latentecon import __version__
from latentecon.cli.init import init
from latentecon.cli.mixed_score import mixed_score
from latentecon.cli.mmnar import mmnar
from latentecon.cli.network_eb import network_eb
from latentecon.cli.post_eb import post_eb
from latentecon.cli.shrink import shrink
from latentecon.cli.verify import verify

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command(short_help="Write the replication workflow into a folder.")(init)
app.command(short_help="Compare a run of the workflow with the reference tables.")(verify)
app.command(short_help="Node effects on a network, shrunk towards their groups.")(network_eb)
app.command(short_help="Mixed memberships from a panel of series or from prices.")(mmnar)
app.command(short_help="Mixed memberships of the nodes of an observed network.")(mixed_score)
app.command(short_help="Regression on a latent effect that is measured with noise.")(post_eb)
app.command(short_help="Effects, intervals and ranks from noisy estimates.")(shrink)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"latentecon {__version__}")
        raise typer.Exit


@app.callback()
def latentecon(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Three estimators of latent heterogeneity for your own files, and the replication of their papers.

    Files may be CSV, TSV, xlsx, Parquet, Stata, SPSS, SAS or R. Each command has its own --help.
    """
