"""`latentecon post-eb`: regression on a latent effect that is measured with noise."""

from pathlib import Path
from typing import Annotated

import typer

from latentecon.cli.output import Results
from latentecon.cli.run import (
    Run,
    estimating_command,
    given,
    number_or_name,
    option,
    rows_of,
    split_names,
    terms_option,
)
from latentecon.errors import InputError

KEYWORDS = (
    *("likelihood", "prior", "link", "standard_error", "trials", "exposure", "measurement_covariates"),
    *("cluster", "occasion", "weights", "recipe", "cov_type", "grid_size", "solver", "seed"),
    "net_of_occasions",
)
FLAGS = {keyword: "--" + keyword.replace("_", "-") for keyword in KEYWORDS} | {"n_bootstrap": "--bootstrap"}


@estimating_command(tables=("coefficients", "units", "prior", "comparison"), flags=FLAGS)
def post_eb(
    run: Run,
    data: Annotated[Path, typer.Argument(metavar="DATA", help="A table with a row for each measurement.")],
    *,
    unit: Annotated[
        str | None, option("The column of units. If left out, each row is a unit.", metavar="COLUMN")
    ] = None,
    measurement: Annotated[
        str, option("The column that measures theta; A,B measure theta1 and theta2.", metavar="COLUMN")
    ],
    formula: Annotated[
        str,
        option(
            "The regression, such as 'y ~ theta + z | school'. Fixed effects follow the bar.", metavar="F"
        ),
    ],
    recipe: Annotated[
        str | None,
        option("The paper's (the default), or what we would use on real data.", metavar="paper|recommended"),
    ] = None,
    cluster: Annotated[
        str | None, option("The groups of units whose errors may be correlated.", metavar="COLUMN")
    ] = None,
    occasion: Annotated[
        str | None, option("The year or class, whose shock a unit's rows share.", metavar="COLUMN")
    ] = None,
    net_of_occasions: Annotated[
        bool | None,
        option(
            "Take the occasions' common effects out, or leave them in. By default a test decides.",
            "--net-of-occasions/--no-net-of-occasions",
        ),
    ] = None,
    weights: Annotated[str | None, option("Sampling weights.", metavar="COLUMN")] = None,
    link: Annotated[str | None, option("By default identity.", metavar="identity|logit|probit")] = None,
    prior: Annotated[
        str | None, option("By default npmle.", metavar="npmle|smooth|normal|beta|gamma")
    ] = None,
    likelihood: Annotated[str | None, option("By default normal.", metavar="normal|binomial|poisson")] = None,
    standard_error: Annotated[
        str | None, option("The column of the measurements' known standard errors.", metavar="COLUMN")
    ] = None,
    trials: Annotated[str | None, option("The binomial trials in a row.", metavar="COLUMN|N")] = None,
    exposure: Annotated[str | None, option("The Poisson exposure in a row.", metavar="COLUMN|N")] = None,
    measurement_covariates: Annotated[
        str | None, option("What else moves the measurement: A,B or 'age + C(cohort)'.", metavar="TERMS")
    ] = None,
    method: Annotated[
        str | None,
        option("The paper's (the default), or one likelihood for both stages.", metavar="two-step|joint"),
    ] = None,
    cov_type: Annotated[
        str | None,
        option(
            "The standard errors. All but 'paper' allow for the prior.",
            metavar="auto|stacked|bootstrap|paper",
        ),
    ] = None,
    bootstrap: Annotated[int | None, option("The number of bootstrap draws.", metavar="N")] = None,
    grid_size: Annotated[int | None, option("The NPMLE's grid points on each axis.", metavar="N")] = None,
    solver: Annotated[
        str | None, option("The NPMLE's solver; transport is the paper's.", metavar="newton|transport")
    ] = None,
    seed: Annotated[int, option("For the bootstrap.", metavar="N")] = 0,
) -> Results:
    """Regress an outcome on a latent effect, theta, that is measured with noise.

    Writes coefficients.csv, each unit's posterior, the prior, a comparison with simpler estimators,
    and a plot of the prior and the shrinkage.

    \b
    Example:
      latentecon post-eb pupils.csv --unit teacher --measurement score --formula "y ~ theta + z | school"
        --cluster school --recipe recommended --out results
    """
    run.step(f"Reading {data}")
    from latentecon.inputs.formulas import parse_formula, parse_terms, variables
    from latentecon.post_eb import PostEB

    measurements, errors = split_names(measurement), split_names(standard_error)
    count, span = number_or_name(trials), number_or_name(exposure)
    covariates = terms_option(measurement_covariates)
    if unit is None and not errors and likelihood in (None, "normal"):
        raise InputError("Name the column of units with --unit, or give each row's --standard-error.")
    parts = parse_formula(formula, "'y ~ theta + z | school'")
    frame = run.read_model(
        data,
        outcome=parts.outcome,
        terms=parts.terms + parse_terms(covariates),
        numbers=[*measurements, *errors, *(name for name in (count, span, weights) if isinstance(name, str))],
        labels=[*variables(parts.effects), *filter(None, [cluster, occasion])],
        ids=[unit] if unit else [],
        latent=["theta", *(f"theta{axis + 1}" for axis in range(len(measurements)) if len(measurements) > 1)],
    )
    design = given(likelihood=likelihood, prior=prior, link=link, standard_error=errors or None, trials=count)
    design |= given(exposure=span, cluster=cluster, occasion=occasion, weights=weights)
    with rows_of(data):
        model = PostEB.from_formula(
            formula, frame, unit, measurements, measurement_covariates=covariates, **design
        )
    settings = given(
        recipe=recipe,
        method=method,
        cov_type=cov_type,
        n_bootstrap=bootstrap,
        grid_size=grid_size,
        solver=solver,
        net_of_occasions=net_of_occasions,
    )
    return model.fit(seed, progress=run.progress, **settings)
