"""Regression on functions of a latent unit effect that is seen only through noisy measurements."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from latentecon.errors import (
    AssumptionWarning,
    DataWarning,
    InputError,
    LatentEconWarning,
    StabilityWarning,
)
from latentecon.inputs.arguments import Seed, as_names, require_choice, whole_seed
from latentecon.inputs.formulas import parse_terms
from latentecon.inputs.frames import as_frame
from latentecon.numerics.arrays import Floats
from latentecon.post_eb.checks.averages import find_averages
from latentecon.post_eb.checks.design import check_design
from latentecon.post_eb.checks.diagnostics import diagnose
from latentecon.post_eb.description import describe, missing_note
from latentecon.post_eb.inputs.formula import LatentFormula
from latentecon.post_eb.inputs.sample import Sample
from latentecon.post_eb.options import check_settings, checked_prior
from latentecon.post_eb.outcome.from_table import MeanFunction, SecondStage
from latentecon.post_eb.outcome.regression import LINKS
from latentecon.post_eb.problem import Fit, Problem, Settings
from latentecon.post_eb.recipes import RECIPES, Recipe
from latentecon.post_eb.results import PostEBResults
from latentecon.presentation.progress import announce
from latentecon.shrinkage.checks.own_errors import check_own_errors
from latentecon.shrinkage.checks.shocks import find_shocks
from latentecon.shrinkage.measurement import arguments
from latentecon.shrinkage.measurement.from_table import Measured, check_netting, read_measurements
from latentecon.shrinkage.sample.columns import Columns, Likelihood


@dataclass(frozen=True, repr=False, eq=False)
class PostEB:
    """Post empirical Bayes regression (Chang, Chen, Huang and Liao).

    Build it with `from_formula`, or with `from_function` for a mean that no formula can express.
    """

    _problem: Problem
    _measured: Measured
    _likelihood: str
    # Warnings about the table, which each fit repeats. Their names are released arguments.
    _shocks: AssumptionWarning | None
    _doubts_of_table: tuple[AssumptionWarning, ...] = ()

    def __repr__(self) -> str:
        sample = self._problem.sample
        return f"<PostEB: {sample.formula.text}, {sample.n_units:,} units>"

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        unit: str | None = None,
        measurement: str | Sequence[str] = (),
        likelihood: Likelihood = "normal",
        prior: Any = "npmle",
        link: str = "identity",
        *,
        standard_error: str | Sequence[str] | None = None,
        trials: str | int | None = None,
        exposure: str | float | None = None,
        measurement_covariates: str | Sequence[str] | None = None,
        cluster: str | None = None,
        occasion: str | None = None,
        weights: str | None = None,
        support: Sequence[float] | None = None,
    ) -> "PostEB":
        """Set up the model.

        Args:
            formula: Such as "y ~ theta + I(theta**2) + z | school", where `theta` is the latent variable
                and fixed effects follow the bar. With several measurement columns theta's coordinates are
                `theta1`, `theta2` and so on. The outcome may be two words: the later category counts as 1,
                or for text the later in the alphabet. An outcome that never varies within a unit counts once.
            data: A pandas, polars or Arrow table with one row per measurement. A row may lack the
                measurement or the outcome.
            unit: The column that names each row's unit; None if every row is its own unit.
            measurement: The column that measures theta, or up to four for a vector.
            likelihood: "normal", "binomial" or "poisson"; or your own log density (eq. 18), a function
                of each measurement column and then of a scalar theta, all as arrays that broadcast.
            prior: "npmle", "smooth", or the likelihood's conjugate: "normal", "beta" or "gamma". Or the
                known prior (eq. 21): one of the library's, a SciPy distribution, or an array of draws.
            link: "identity", "logit" or "probit".
            standard_error: The column of known standard errors, one for each measurement column.
                Without it the noise is estimated from the variation within units.
            trials: The binomial trials in each row, as a column or a number; one if None.
            exposure: The Poisson exposure in each row, likewise. Theta is the rate.
            measurement_covariates: What else moves a normal measurement: a list of columns, or the
                right-hand side of a formula, such as "age + C(cohort)".
            cluster: A column of groups of units, such as schools, whose errors may be correlated.
            occasion: A column such as the year or the class. A unit's rows on one occasion share a shock.
            weights: A column of sampling weights, for each unit or for each outcome.
            support: With your own likelihood: the least and greatest theta, or a grid of its values.
                By default the range of the first measurement column.

        Returns:
            The model, ready to `fit`.
        """
        data = as_frame(data)
        columns = Columns(
            unit,
            as_names(measurement),
            as_names(standard_error),
            arguments.checked_size(likelihood, trials, exposure),
            parse_terms(measurement_covariates),
            cluster,
            occasion,
            weights,
        )
        require_choice("link", link, LINKS)
        arguments.check_columns(columns, likelihood)
        latent = _latent_names(measurement, likelihood)
        prior = checked_prior(prior, likelihood, len(latent))
        sample = Sample(data, LatentFormula(formula, latent), columns, link)
        measured = read_measurements(sample, likelihood, arguments.support_points(support, likelihood, prior))
        first = measured.measurements.fit(sample.sampling.weights)
        problem = Problem(
            sample, measured.measurements, first, SecondStage(sample, first.signals.values), prior
        )
        for note in [missing_note(sample)] * bool(sample.missing) + sample.notes:
            warnings.warn(note, DataWarning, stacklevel=2)
        shocks = own_errors = None
        if occasion is None and first.rows is not None:
            shocks = find_shocks(sample, data, first.rows, measured.measurements.row_weights)
        if len(columns.standard_error) == 1 and sample.is_measured.sum() == sample.n_units:
            rows = data[sample.is_measured].iloc[np.argsort(sample.unit[sample.is_measured])]
            values, errors = first.signals.values[:, 0], np.sqrt(first.signals.noise[:, 0, 0])
            own_errors = check_own_errors(values, errors, problem.second.unit_controls, rows)
        name = likelihood if isinstance(likelihood, str) else "with your likelihood"
        averages = () if first.rows is None or unit is None else find_averages(sample, data, first.rows)
        return cls(problem, measured, name, shocks, (*filter(None, [own_errors]), *averages))

    @classmethod
    def from_function(
        cls,
        function: Callable[..., Floats],
        start: Mapping[str, float] | Sequence[float],
        data: Any,
        outcome: str,
        unit: str | None = None,
        measurement: str | Sequence[str] = (),
        *,
        controls: str | Sequence[str] = (),
        **options: Any,
    ) -> "PostEB":
        """Set up the model E[y | theta, z] = function(theta, params, *z), for any function (eq. 20).

        Args:
            function: Such as `lambda theta, b, z: b[0] * np.exp(b[1] * theta) + b[2] * z`. Theta and the
                controls are arrays that broadcast; a vector theta has its coordinates on the first axis.
            start: The parameters' starting values, as a list or by name.
            data: As in `from_formula`.
            outcome: The column of y.
            unit: As in `from_formula`.
            measurement: As in `from_formula`.
            controls: The numeric columns z.
            **options: Those of `from_formula`, other than `link`.

        Returns:
            The model, ready to `fit`.
        """
        try:
            pairs = (
                start.items() if isinstance(start, Mapping) else ((f"b{j}", b) for j, b in enumerate(start))
            )
            values = {str(name): float(value) for name, value in pairs}
        except (TypeError, ValueError):
            values = {}
        if not callable(function) or not values or "link" in options:
            raise InputError(
                "Give a function, with any link inside it, and a starting value for each parameter."
            )
        latent = _latent_names(measurement, options.get("likelihood", "normal"))
        terms = " + ".join([*latent, *(f"`{name}`" for name in as_names(controls))])
        model = cls.from_formula(f"`{outcome}` ~ {terms}", data, unit, measurement, **options)
        problem, mean = model._problem, MeanFunction(function, values, as_names(controls))
        problem.sample.formula.text = f"{outcome} ~ g({', '.join([*latent, *mean.controls])})"
        second = SecondStage(problem.sample, problem.measured.signals.values, mean)
        return replace(model, _problem=replace(problem, second=second))

    def fit(
        self,
        seed: Seed = 0,
        *,
        recipe: str = "paper",
        method: str = "two-step",
        cov_type: str = "auto",
        n_bootstrap: int = 200,
        grid_size: int | None = None,
        solver: str = "newton",
        progress: bool = False,
        net_of_occasions: bool | None = None,
    ) -> PostEBResults:
        """Estimate the prior, the posteriors and the coefficients.

        Args:
            seed: Seeds the bootstrap. The estimates themselves are not random.
            recipe: "paper" is the paper's estimator, and warns where the data contradict it.
                "recommended" estimates the regression that you would run if theta were observed, even if the
                noise differs between units, depends on theta or enters the outcome. It chooses its own
                method and standard errors.
            method: "two-step" is the paper's. "joint" lets the outcome inform the prior too: it is more
                precise, much slower, and takes the outcome's errors to be normal.
            cov_type: The kind of standard errors. "stacked" (parametric priors) and "bootstrap" allow
                for the estimated prior; "auto" takes the first of them that applies. "paper" is
                Proposition 5's sandwich, which takes the prior as known and is too small.
            n_bootstrap: The number of bootstrap draws.
            grid_size: The NPMLE's grid points on each axis; 300, 30, 12 or 7 by theta's dimension.
            solver: The NPMLE's solver: "newton", or "transport" for the paper's Algorithm 1.
            progress: Show progress on standard error.
            net_of_occasions: Whether to take out of the measurements what an occasion does to all units
                alike, as a hard year's test does. With None that is done if a test finds such effects. They
                can be confused with experience; where that seems so, the fit warns and says what it did.

        Returns:
            The fit.
        """
        settings = Settings(method, cov_type, n_bootstrap, grid_size, solver, whole_seed(seed), progress)
        require_choice("recipe", recipe, RECIPES)
        check_settings(settings, self._problem.prior, len(self._problem.sample.formula.latent))
        model = self if net_of_occasions is None else self._netted(net_of_occasions)
        announce("Estimating the prior and the coefficients", show=progress)
        # A fit that diverges says so in words, below.
        with np.errstate(all="ignore"):
            fit = RECIPES[recipe].fit(model._problem, settings)
            found = list(model._warnings(fit, RECIPES[recipe], settings))
        for warning in found:
            warnings.warn(warning, stacklevel=2)
        choices = {"recipe": recipe, **asdict(settings), **fit.choices}
        choices["net_of_occasions"] = model._measured.net_of_occasions
        del choices["progress"]
        facts = describe(fit, settings, self._likelihood, model._measured)
        return PostEBResults(fit, choices, model._measured.covariates, facts, found)

    def _netted(self, net_of_occasions: bool) -> "PostEB":
        """Return the model with the user's choice in place of the one that `from_formula` made."""
        problem, likelihood = self._problem, self._likelihood
        check_netting(net_of_occasions, problem.sample, likelihood)
        is_settled = net_of_occasions == self._measured.net_of_occasions and not self._measured.warnings
        if is_settled or problem.sample.columns.occasion is None or likelihood != "normal":
            return self
        sample = copy(problem.sample)
        sample.notes = list(sample.notes)
        measured = read_measurements(sample, likelihood, None, net_of_occasions)
        first = measured.measurements.fit(sample.sampling.weights)
        second = SecondStage(sample, first.signals.values, problem.second.mean)
        problem = Problem(sample, measured.measurements, first, second, problem.prior)
        return replace(self, _problem=problem, _measured=measured)

    def _warnings(self, fit: Fit, recipe: Recipe, settings: Settings) -> Iterator[LatentEconWarning]:
        problem = fit.problem
        yield from (of_fit := list(diagnose(fit, len(problem.second.terms))))
        yield from filter(None, [self._shocks, *self._doubts_of_table])
        # Under the user's own likelihood both concern the support, and one warning is enough.
        if problem.measured.signals.support is None or not any("support" in str(each) for each in of_fit):
            yield from self._measured.warnings
        yield from check_design(problem, fit)
        yield from recipe.check(problem, fit)
        if count := fit.uncertainty.degenerate_draws:
            draws = f"{count} of {settings.n_bootstrap} bootstrap draws"
            yield StabilityWarning(f"{draws} were collinear or did not converge. They are kept.")


def _latent_names(measurement: str | Sequence[str], likelihood: Likelihood) -> list[str]:
    d = 1 if callable(likelihood) else len(as_names(measurement))
    return ["theta"] if d == 1 else [f"theta{axis + 1}" for axis in range(d)]
