"""`latentecon mmnar`: mixed memberships from a panel of series, or from prices."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from latentecon.cli.options import AlgorithmRecipe, Centers, Trim, VertexSearch
from latentecon.cli.output import Results
from latentecon.cli.run import Run, estimating_command, given, number_or_name, option, split_names
from latentecon.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

KEYWORDS = ("gaps", "flat", "impossible", "incomplete", "max_missing", "first_step", "recipe", "trim", "seed")
FLAGS = {
    keyword: "--" + keyword.replace("_", "-")
    for keyword in (*KEYWORDS, "network", "lags", "horizon", "max_groups", "vertex_search", "block_length")
} | {"n_groups": "--groups", "n_centers": "--centers", "n_bootstrap": "--bootstrap"}


@estimating_command(tables=("memberships", "coefficients"), flags=FLAGS)
def mmnar(
    run: Run,
    panel: Annotated[
        Path, typer.Argument(metavar="PANEL", help="A wide or long panel; with --prices, a file or a folder.")
    ],
    prices: Annotated[
        bool, option("PANEL holds daily bars: model their log volatility.", "--prices")
    ] = False,
    groups: Annotated[int | None, option("The number of groups. Chosen if left out.", metavar="K")] = None,
    time: Annotated[str | None, option("The column of dates or periods.", metavar="COLUMN")] = None,
    unit: Annotated[str | None, option("In a long panel, the column of series.", metavar="COLUMN")] = None,
    value: Annotated[
        str | None, option("A long panel's column of numbers, or an indicator's code.", metavar="COLUMN")
    ] = None,
    exclude: Annotated[str | None, option("Series or tickers to leave out.", metavar="A,B")] = None,
    no_transform: Annotated[
        bool, option("Do not apply FRED-MD's transformation codes.", "--no-transform")
    ] = False,
    recipe: AlgorithmRecipe = None,
    network: Annotated[
        str | None,
        option("Where groups are sought. The recommended recipe chooses.", metavar="auto|lags|shocks"),
    ] = None,
    lags: Annotated[int | None, option("The order of the VAR; 1 by default.", metavar="P")] = None,
    horizon: Annotated[int | None, option("That of the connectedness; 10 by default.", metavar="H")] = None,
    window: Annotated[
        int | None, option("Also follow connectedness over time, in windows of W periods.", metavar="W")
    ] = None,
    step: Annotated[int | None, option("Periods between windows; 5 by default.", metavar="N")] = None,
    bootstrap: Annotated[int | None, option("Block-bootstrap draws, for intervals.", metavar="N")] = None,
    block_length: Annotated[
        int | None, option("Periods in a bootstrap block. Chosen if left out.", metavar="N")
    ] = None,
    first_step: Annotated[
        str | None,
        option(
            "Plain or non-negative; least squares or shrunk. Set by the recipe.",
            metavar="ols|nnls|ridge|nnridge",
        ),
    ] = None,
    vertex_search: VertexSearch = None,
    centers: Centers = None,
    trim: Trim = None,
    max_groups: Annotated[int | None, option("The largest K that may be chosen.", metavar="K")] = None,
    gaps: Annotated[
        str | None,
        option("For a missing value. By default an error; with --prices, carry.", metavar="error|carry|drop"),
    ] = None,
    incomplete: Annotated[
        str | None,
        option(
            "For a series that starts late or ends early. By default an error; with --prices, drop.",
            metavar="error|drop|trim",
        ),
    ] = None,
    max_missing: Annotated[
        float | None, option("A series with a larger share of gaps is incomplete.", metavar="SHARE")
    ] = None,
    flat: Annotated[
        str | None, option("For a bar with high = low. By default a gap.", metavar="gap|floor|error")
    ] = None,
    impossible: Annotated[
        str | None, option("For high < low, or a price of 0 or less. By default a gap.", metavar="gap|error")
    ] = None,
    seed: Annotated[int, option("For k-means and the bootstrap.", metavar="N")] = 0,
) -> Results:
    """Estimate mixed memberships from a panel of series, or from prices.

    Writes memberships.csv, the VAR's coefficients and a plot of the simplex; under the recommended recipe
    also connectedness.csv and spillovers.csv. Warns if the groups do not seem real.

    --window adds rolling.csv and rolling_spillovers.csv, and with --groups rolling_memberships.csv. The plot
    then shows the windows.

    \b
    Examples:
      latentecon mmnar panel.csv --groups 3 --recipe recommended --out results
      latentecon mmnar panel.csv --window 200 --recipe recommended --out results
      latentecon mmnar prices/ --prices --recipe recommended --bootstrap 200 --out results
    """
    if step is not None and window is None:
        raise InputError("--step needs --window.")
    run.step(f"Reading {panel}")
    from latentecon.data.panel import read_panel
    from latentecon.mmnar import MMNAR, log_volatility
    from latentecon.mmnar.autoregression.var import UNRESTRICTED

    policies = given(gaps=gaps, incomplete=incomplete, max_missing=max_missing)
    bar_policies = given(flat=flat, impossible=impossible)
    columns = given(time=time, unit=unit, value=value)
    if misplaced := columns if prices else bar_policies:
        raise InputError(f"--{next(iter(misplaced))} {'does not go with' if prices else 'needs'} --prices.")
    if prices:
        model = MMNAR(log_volatility(_bars(run, panel, split_names(exclude)), **policies, **bar_policies))
    elif panel.is_dir():
        raise InputError(f"{panel} is a folder. Add --prices if it holds price files, or name one file.")
    else:
        frame = read_panel(
            panel, exclude=split_names(exclude), transform=not no_transform, **columns, **run.reading
        )
        run.note(frame.attrs.pop("notes"))
        model = MMNAR(frame, **policies)
    settings = given(
        first_step=first_step,
        recipe=recipe,
        network=network,
        lags=lags,
        horizon=horizon,
        max_groups=max_groups,
        vertex_search=vertex_search,
        n_centers=number_or_name(centers),
        trim=trim,
        n_bootstrap=bootstrap,
        block_length=block_length,
    )
    fit = model.fit(groups, seed=seed, progress=run.progress, **settings)
    if window is None:
        return fit
    unrestricted = UNRESTRICTED.get(first_step or "")
    moving = given(step=step, lags=lags, horizon=horizon, network=network, first_step=unrestricted)
    return _WithWindows(
        fit, model.rolling(window, n_groups=groups, seed=seed, progress=run.progress, **moving)
    )


@dataclass(frozen=True)
class _WithWindows:
    """The fit of the whole panel, and those of its windows."""

    whole: Results
    windows: Results

    def summary(self) -> str:
        return f"{self.whole.summary()}\n\n{self.windows.summary()}"

    def plot(self) -> "Figure":
        return self.windows.plot()

    def tables(self) -> "dict[str, pd.DataFrame]":
        return self.whole.tables() | self.windows.tables()


def _bars(run: Run, path: Path, exclude: list[str]) -> "pd.DataFrame":
    from latentecon.data.prices import read_prices

    bars = read_prices(path, **run.reading)
    run.note(bars.attrs.pop("notes"))
    tickers, symbols = set(bars["ticker"].unique()), bars.attrs.pop("symbols")
    exclude = [
        firm for name in exclude for firm in ([name] if name in tickers else symbols.get(name, [name]))
    ]
    if unknown := [ticker for ticker in exclude if ticker not in tickers]:
        raise InputError(f"{path} has no ticker {unknown[0]!r} to exclude.")
    if len(tickers) == 1:
        raise InputError(
            f"{path} holds one ticker, {tickers.pop()}, and a network needs several. "
            "Name a folder with a file for each, or one file with a column of tickers."
        )
    return bars[~bars["ticker"].isin(exclude)]
