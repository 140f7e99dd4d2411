"""`latentecon shrink`: each unit's effect, with its interval and rank, from noisy estimates."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from latentecon.cli.output import Results
from latentecon.cli.run import Run, estimating_command, given, number_or_name, option, rows_of, terms_option
from latentecon.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from latentecon.shrinkage import ShrinkResults

KEYWORDS = (
    *("unit", "standard_error", "covariates", "likelihood", "trials", "exposure"),
    *("measurement_covariates", "occasion", "weights", "expected", "cluster", "prior", "relative_to"),
    *("follow_precision", "net_of_occasions", "pool_noise", "null", "alternative", "drift"),
)
FLAGS = {keyword: "--" + keyword.replace("_", "-") for keyword in KEYWORDS}


@dataclass(frozen=True)
class Shown:
    """A fit, with the flags that say how to show it."""

    fit: "ShrinkResults"
    kind: str
    highest_first: bool
    qvalues: "pd.Series | None"

    def summary(self) -> str:
        return self.fit.summary()

    def tables(self) -> "dict[str, pd.DataFrame]":
        tables = self.fit.tables(self.highest_first)
        if self.qvalues is not None:
            tables["units"]["q_value"] = self.qvalues.to_numpy()
        return tables | {"spread": self.fit.spread().reset_index(names="of")}

    def plot(self) -> "Figure":
        return self.fit.plot(kind=self.kind)


@estimating_command(tables=("units", "coefficients", "prior", "choices", "spread"), flags=FLAGS)
def shrink(
    run: Run,
    data: Annotated[
        Path, typer.Argument(metavar="DATA", help="A table with a row for each unit, or each measurement.")
    ],
    *,
    measurement: Annotated[str, option("The column of estimates, scores or counts.", metavar="COLUMN")],
    standard_error: Annotated[
        str | None, option("The column of the estimates' standard errors.", metavar="COLUMN")
    ] = None,
    unit: Annotated[
        str | None, option("The column that names the units. If left out, each row is one.", metavar="COLUMN")
    ] = None,
    covariates: Annotated[
        str | None, option("Traits of the units that predict theta: A,B or 'z + C(w)'.", metavar="TERMS")
    ] = None,
    likelihood: Annotated[str | None, option("By default normal.", metavar="normal|binomial|poisson")] = None,
    trials: Annotated[str | None, option("The binomial trials in a row.", metavar="COLUMN|N")] = None,
    exposure: Annotated[str | None, option("The Poisson exposure in a row.", metavar="COLUMN|N")] = None,
    measurement_covariates: Annotated[
        str | None, option("What to take out of the measurements: A,B or 'age + C(rater)'.", metavar="TERMS")
    ] = None,
    occasion: Annotated[
        str | None, option("The year or class, whose shock a unit's rows share.", metavar="COLUMN")
    ] = None,
    weights: Annotated[str | None, option("Sampling weights.", metavar="COLUMN")] = None,
    expected: Annotated[
        str | None, option("Each binomial row's predicted probability, to adjust for risk.", metavar="COLUMN")
    ] = None,
    cluster: Annotated[
        str | None, option("Groups of units, for the standard errors.", metavar="COLUMN")
    ] = None,
    prior: Annotated[str | None, option("Its shape; by default flexible.", metavar="flexible|normal")] = None,
    follow_precision: Annotated[
        bool | None,
        option(
            "Whether a unit's size may move its prior; by default it may.",
            "--follow-precision/--no-follow-precision",
        ),
    ] = None,
    net_of_occasions: Annotated[
        bool | None,
        option(
            "Whether to take out the occasions' common effects; by default a test decides.",
            "--net-of-occasions/--no-net-of-occasions",
        ),
    ] = None,
    pool_noise: Annotated[
        bool | None,
        option(
            "Whether all units share one noise; by default a test decides.", "--pool-noise/--no-pool-noise"
        ),
    ] = None,
    relative_to: Annotated[
        str | None, option("State the effects less this benchmark.", metavar="average|covariates")
    ] = None,
    drift: Annotated[
        bool,
        option("Let effects change over the occasions; adds effects by occasion, and forecasts.", "--drift"),
    ] = False,
    null: Annotated[float | None, option("Add q-values, for this value of theta.", metavar="NUMBER")] = None,
    alternative: Annotated[
        str | None, option("That of the q-values; by default two-sided.", metavar="two-sided|greater|less")
    ] = None,
    highest_first: Annotated[bool, option("Which end has rank 1.", "--highest-first/--lowest-first")] = True,
    plot: Annotated[str, option("The figure to draw.", metavar="caterpillar|funnel|density")] = "caterpillar",
) -> Results:
    """Estimate each unit's true effect, theta, from noisy estimates, by empirical Bayes.

    Give --standard-error if each row is an estimate, or --unit if a unit has several rows. Writes units.csv
    with each effect, its 95% interval (lower, upper) and its rank; theta on the covariates; the spread of
    theta; the choices that the fit made; and a plot.

    \b
    Example:
      latentecon shrink schools.csv --unit school --measurement estimate --standard-error se --out results
    """
    if plot not in ("caterpillar", "funnel", "density"):
        raise InputError(f"--plot must be caterpillar, funnel or density, not {plot!r}.")
    run.step(f"Reading {data}")
    from latentecon import shrinkage
    from latentecon.inputs.formulas import parse_terms

    count, span = number_or_name(trials), number_or_name(exposure)
    traits, taken_out = terms_option(covariates), terms_option(measurement_covariates)
    frame = run.read_model(
        data,
        terms=parse_terms(traits) + parse_terms(taken_out),
        numbers=[
            name
            for name in (measurement, standard_error, count, span, weights, expected)
            if isinstance(name, str)
        ],
        labels=[name for name in (occasion, cluster) if name],
        ids=[unit] if unit else [],
    )
    options = given(unit=unit, standard_error=standard_error, covariates=traits, likelihood=likelihood)
    options |= given(trials=count, exposure=span, measurement_covariates=taken_out)
    options |= given(occasion=occasion, weights=weights, expected=expected, cluster=cluster, prior=prior)
    options |= given(follow_precision=follow_precision, net_of_occasions=net_of_occasions)
    options |= given(pool_noise=pool_noise, relative_to=relative_to, drift=drift)
    with rows_of(data):
        fit = shrinkage.shrink(frame, measurement, **options)
    test = given(null=null, alternative=alternative)
    return Shown(fit, plot, highest_first, fit.qvalues(**test) if test else None)
