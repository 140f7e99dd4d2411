"""`latentecon post-eb`: regression on a latent effect that is measured with noise."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from latentecon.cli.output import Results
from latentecon.cli.run import Run, estimating_command, given, option, split_names
from latentecon.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from latentecon.data.table import Table

KEYWORDS = (
    *("likelihood", "prior", "link", "standard_error", "trials", "exposure", "measurement_covariates"),
    *("cluster", "occasion", "weights", "recipe", "cov_type", "grid_size", "solver", "seed"),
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
    from latentecon.post_eb import PostEB

    measurements, errors = split_names(measurement), split_names(standard_error)
    count: Any = int(trials) if trials and trials.isdecimal() else trials
    span: Any = float(exposure) if exposure and re.fullmatch(r"\d+\.?\d*", exposure) else exposure
    covariates: Any = measurement_covariates
    if covariates and not re.search(r"[+*:(`]", covariates):
        covariates = split_names(covariates)
    if unit is None and not errors and likelihood in (None, "normal"):
        raise InputError("Name the column of units with --unit, or give each row's --standard-error.")
    numeric = [*measurements, *errors, *(name for name in (count, span, weights) if isinstance(name, str))]
    frame = _read_data(run, data, unit, numeric, [*filter(None, [cluster, occasion])], formula, covariates)
    design = given(likelihood=likelihood, prior=prior, link=link, standard_error=errors or None, trials=count)
    design |= given(exposure=span, cluster=cluster, occasion=occasion, weights=weights)
    try:
        model = PostEB.from_formula(
            formula, frame, unit, measurements, measurement_covariates=covariates, **design
        )
    except InputError as error:
        # The frame's index holds the file's row numbers, so only the file's name is lacking.
        if re.search(r"\brow \d", str(error)):
            raise InputError(f"{data}: {error}") from None
        raise
    settings = given(
        recipe=recipe,
        method=method,
        cov_type=cov_type,
        n_bootstrap=bootstrap,
        grid_size=grid_size,
        solver=solver,
    )
    return model.fit(seed, progress=run.progress, **settings)


def _read_data(
    run: Run,
    path: Path,
    unit: str | None,
    numeric: list[str],
    labels: list[str],
    formula: str,
    covariates: list[str] | str | None,
) -> "pd.DataFrame":
    """The columns in use, under the names that the command gave them, indexed by their rows in the file."""
    import pandas as pd

    from latentecon.data import variables
    from latentecon.data.reader import read_table

    formulas = [formula, *([covariates] if isinstance(covariates, str) else [])]
    terms = [name for text in formulas for name in _variables(text)]
    terms += covariates if isinstance(covariates, list) else []
    table = read_table(path, expect=[*filter(None, [unit]), *numeric, *labels, *terms], **run.reading)
    columns = {name: variables.numbers_or_yes_no(table, name) for name in numeric}
    if unit:
        columns[unit] = _units(table, unit)
    # Fixed effects, clusters and occasions are labels, in which 01 and 1 differ.
    formulas[0] = formula.split("|")[0] if re.search(r"\|[^()]*(\([^()]*\)[^()]*)*$", formula) else formula
    regressors = [name for text in formulas for name in _variables(text)]
    regressors += covariates if isinstance(covariates, list) else []
    for name in [*terms, *labels]:
        if name not in columns:
            is_label = name not in regressors or _only_as_factor(name, formulas)
            read = variables.factor if is_label else variables.numbers_or_categories
            columns[name] = read(table, name)
    variables.require_some(table, columns)
    run.note(table.notes)
    return pd.DataFrame(columns).set_axis(pd.Index(table.grid.rows, name="row"))


def _units(table: "Table", column: str) -> "pd.Series":
    from latentecon.data.variables import marks_missing, note_lookalikes

    units = table.text(column)
    note_lookalikes(table, units)
    if (count := int((units == "NA").sum())) and marks_missing(table, "NA"):
        table.notes.append(
            f"{table.name}, column {column!r}: 'NA' is a unit, with {count:,} rows, though it marks missing "
            "numbers in this file. If their unit is unknown, give --missing NA."
        )
    return units


def _variables(formula: str) -> list[str]:
    from formulaic import Formula
    from formulaic.errors import FormulaicError

    try:
        names = sorted(map(str, Formula(formula).required_variables))
    except (FormulaicError, SyntaxError, ValueError):
        # The estimator parses it again, and explains what is wrong.
        return []
    return [name for name in names if not re.fullmatch(r"theta\d?", name)]


def _only_as_factor(name: str, formulas: list[str]) -> bool:
    text, quoted = " ".join(formulas), re.escape(name)
    as_factor = re.findall(rf"\bC\(\s*`?{quoted}`?\s*[,)]", text)
    return 0 < len(as_factor) == len(re.findall(rf"(?<![\w.]){quoted}(?![\w.])", text))
