"""`latentecon shrink`: each unit's effect, with its interval and rank, from noisy estimates."""

from pathlib import Path
from typing import Annotated

import typer

from latentecon.cli.output import Results
from latentecon.cli.run import Run, estimating_command, given, number_or_name, option, rows_of, terms_option

KEYWORDS = (
    *("unit", "standard_error", "covariates", "likelihood", "trials", "exposure"),
    *("measurement_covariates", "occasion", "weights"),
)
FLAGS = {keyword: "--" + keyword.replace("_", "-") for keyword in KEYWORDS}


@estimating_command(tables=("units", "coefficients", "prior"), flags=FLAGS)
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
) -> Results:
    """Estimate each unit's true effect, theta, from noisy estimates, by empirical Bayes.

    Give --standard-error if each row is an estimate, or --unit if a unit has several rows. Writes units.csv
    with each effect, its 95% interval (lower, upper) and its rank; theta on the covariates; the spread of
    theta; and a caterpillar plot.

    \b
    Example:
      latentecon shrink schools.csv --unit school --measurement estimate --standard-error se --out results
    """
    run.step(f"Reading {data}")
    from latentecon import shrinkage
    from latentecon.inputs.formulas import parse_terms

    count, span = number_or_name(trials), number_or_name(exposure)
    traits, taken_out = terms_option(covariates), terms_option(measurement_covariates)
    frame = run.read_model(
        data,
        terms=parse_terms(traits) + parse_terms(taken_out),
        numbers=[
            name for name in (measurement, standard_error, count, span, weights) if isinstance(name, str)
        ],
        labels=[occasion] if occasion else [],
        ids=[unit] if unit else [],
    )
    options = given(unit=unit, standard_error=standard_error, covariates=traits, likelihood=likelihood)
    options |= given(trials=count, exposure=span, measurement_covariates=taken_out)
    with rows_of(data):
        return shrinkage.shrink(frame, measurement, occasion=occasion, weights=weights, **options)
