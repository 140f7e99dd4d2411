"""`latentecon mmnar`: mixed memberships from a panel of series, or from prices."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from latentecon.cli.options import AlgorithmRecipe, Centers, Trim, VertexSearch
from latentecon.cli.output import Results
from latentecon.cli.run import Run, estimating_command, given, number_or_name, option, split_names
from latentecon.errors import EstimationError, InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from latentecon.mmnar import Connectedness, MMNARResults, RollingResults

KEYWORDS = ("gaps", "flat", "impossible", "incomplete", "max_missing", "first_step", "recipe", "trim", "seed")
FLAGS = (
    {
        keyword: "--" + keyword.replace("_", "-")
        for keyword in (
            *KEYWORDS,
            "network",
            "lags",
            "horizon",
            "max_groups",
            "vertex_search",
            "block_length",
        )
    }
    | {"max_lags": "--max-lags", "ridge_weight": "--ridge-weight", "rescale": "--rescale"}
    | {"n_groups": "--groups", "n_centers": "--centers", "n_bootstrap": "--bootstrap"}
)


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
        str | None,
        option(
            "A long panel's column of numbers, an indicator's code, or both: sales,REAL.", metavar="COLUMN"
        ),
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
    lags: Annotated[
        str | None, option("The order of the VAR; 1 by default. auto chooses it.", metavar="P|auto")
    ] = None,
    max_lags: Annotated[
        int | None, option("The longest order that auto tries; 12 by default.", metavar="P")
    ] = None,
    horizon: Annotated[int | None, option("That of the connectedness; 10 by default.", metavar="H")] = None,
    window: Annotated[
        int | None, option("Also follow connectedness over time, in windows of W periods.", metavar="W")
    ] = None,
    step: Annotated[int | None, option("Periods between windows; 5 by default.", metavar="N")] = None,
    pair: Annotated[
        list[str] | None, option("Follow two series through the windows. May be repeated.", metavar="A,B")
    ] = None,
    between: Annotated[
        Path | None,
        option("Series and their labels, in two columns, for between_groups.csv.", metavar="FILE"),
    ] = None,
    bootstrap: Annotated[int | None, option("Block-bootstrap draws, for intervals.", metavar="N")] = None,
    block_length: Annotated[
        int | None,
        option("Periods in a block of the memberships' bootstrap. Chosen if left out.", metavar="N"),
    ] = None,
    connectedness_block_length: Annotated[
        int | None, option("The same for the intervals of connectedness.", "--spillover-block", metavar="N")
    ] = None,
    first_step: Annotated[
        str | None,
        option(
            "Plain or non-negative; least squares or shrunk. Set by the recipe.",
            metavar="ols|nnls|ridge|nnridge",
        ),
    ] = None,
    ridge_weight: Annotated[
        float | None, option("That of ridge regression in the VAR of the connectedness.", metavar="SHARE")
    ] = None,
    rescale: Annotated[
        bool | None, option("Scale back coefficients that Phi >= 0 made explode.", "--rescale/--no-rescale")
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

    Writes memberships.csv, the VAR's coefficients and a plot of the memberships. Warns if the groups do not
    seem real.

    The recommended recipe, or --between, adds the connectedness: connectedness.csv, .tex, .png and .pdf,
    spillovers.csv, between_groups.csv, and with --bootstrap spillover_intervals.csv.

    --window adds rolling.csv and rolling_spillovers.csv, with --groups rolling_memberships.csv and
    rolling_changes.csv, and with --pair rolling_pairs.csv. The plot then shows the windows, and
    memberships.png the whole panel.

    \b
    Examples:
      latentecon mmnar panel.csv --groups 3 --recipe recommended --out results
      latentecon mmnar panel.csv --window 200 --recipe recommended --out results
      latentecon mmnar prices/ --prices --recipe recommended --bootstrap 200 --out results
    """
    if window is None and (step is not None or pair):
        raise InputError(f"{'--pair' if pair else '--step'} needs --window.")
    if connectedness_block_length is not None and not bootstrap:
        raise InputError("--spillover-block needs --bootstrap.")
    order = _lag_order(lags)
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
    pairs = [_pair(text, model.panel.columns) for text in pair or []]
    labels = None if between is None else _labels(between, model.panel.columns)
    settings = given(
        first_step=first_step,
        recipe=recipe,
        network=network,
        max_lags=max_lags,
        ridge_weight=ridge_weight,
        rescale=rescale,
        horizon=horizon,
        max_groups=max_groups,
        vertex_search=vertex_search,
        n_centers=number_or_name(centers),
        trim=trim,
        n_bootstrap=bootstrap,
        block_length=block_length,
    )
    fit = model.fit(groups, seed=seed, lags=order, progress=run.progress, **settings)
    connectedness, windows = None, None
    if fit.shows_connectedness or between or connectedness_block_length:
        try:
            connectedness = fit.connectedness(
                n_bootstrap=bootstrap or 0, block_length=connectedness_block_length, seed=seed
            )
        except EstimationError as error:  # no reason to lose the fit and its other tables
            connectedness = fit.connectedness()
            run.note([str(error)])
        except InputError as error:  # the keyword's usual flag is that of the memberships' bootstrap
            raise InputError(str(error).replace("block_length", "--spillover-block")) from error
    if window is not None:
        unrestricted = UNRESTRICTED.get(first_step or "")
        moving = given(
            step=step, max_lags=max_lags, horizon=horizon, network=network, first_step=unrestricted
        )
        windows = model.rolling(
            window, n_groups=groups, lags=order, seed=seed, progress=run.progress, **moving
        )
    return _AllResults(fit, connectedness, labels, windows, pairs)


@dataclass(frozen=True)
class _AllResults:
    """The fit of the whole panel, its connectedness, and the windows."""

    whole: "MMNARResults"
    connectedness: "Connectedness | None"
    labels: "pd.Series | None"
    windows: "RollingResults | None"
    pairs: list[tuple[Any, Any]]

    def summary(self) -> str:
        """That of the connectedness is left out if the fit's own already gives the total, and no more."""
        found = self.connectedness
        adds = found and (found.margins_without_block is not None or not self.whole.shows_connectedness)
        return "\n\n".join(
            part.summary() for part in (self.whole, found if adds else None, self.windows) if part
        )

    def plot(self) -> "Figure":
        return (self.windows or self.whole).plot()

    def further_plots(self) -> "dict[str, Callable[[], Figure]]":
        plots: dict[str, Callable[[], Figure]] = {"memberships": self.whole.plot} if self.windows else {}
        return plots | ({"connectedness": self.connectedness.plot} if self.connectedness else {})

    def texts(self) -> dict[str, str]:
        return {"connectedness.tex": self.connectedness.to_latex(matrix=True)} if self.connectedness else {}

    def tables(self) -> "dict[str, pd.DataFrame]":
        import pandas as pd

        tables = self.whole.tables()
        if self.connectedness:
            tables |= self.connectedness.tables(self.labels)
        if self.windows:
            tables |= self.windows.tables()
            if self.pairs:
                by_pair = {pair: self.windows.pairwise(*pair) for pair in self.pairs}
                tables["rolling_pairs"] = pd.concat(by_pair, names=["unit", "other", "period"]).reset_index()
        return tables


def _lag_order(text: str | None) -> int | None:
    if text == "auto":
        return None
    if text is not None and not text.isdecimal():
        raise InputError(f"--lags takes a whole number or auto, not {text!r}.")
    return int(text or 1)


def _pair(text: str, series: "pd.Index") -> tuple[Any, Any]:
    from latentecon.inputs.wording import listed

    names, by_name = split_names(text), {str(label): label for label in series}
    if len(names) != 2:
        raise InputError(f"--pair takes two different series, as in A,B; not {text!r}.")
    if unknown := [name for name in names if name not in by_name]:
        raise InputError(f"--pair: the panel has no series {unknown[0]!r}. It has {listed(series)}.")
    return by_name[names[0]], by_name[names[1]]


def _labels(path: Path, series: "pd.Index") -> "pd.Series":
    """Each series' label, from a table with the series in its first column."""
    from latentecon.data.reader import read_table
    from latentecon.inputs.wording import listed

    table = read_table(path)
    if len(table.columns) != 2:
        raise InputError(f"{path} must have two columns, the series and its label, under a row of names.")
    names, labels = table.text(0), table.text(1)
    table.require_unique([names], 0)
    found = labels.set_axis(names).reindex(series.astype(str)).set_axis(series)
    if found.isna().any():
        raise InputError(
            f"{path} has no label for {listed(series[found.isna()])}. Add them, or use --exclude."
        )
    return found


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
