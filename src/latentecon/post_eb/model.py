"""Regression on functions of a latent unit effect that is seen only through noisy measurements."""

import warnings
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd

from latentecon.arrays import Floats
from latentecon.errors import DataWarning, InputError, StabilityWarning
from latentecon.post_eb.diagnostics import diagnose
from latentecon.post_eb.estimator import Estimate, Estimator
from latentecon.post_eb.formula import LatentFormula, parse_covariates
from latentecon.post_eb.grids import DEFAULT_SIZES
from latentecon.post_eb.inference import Uncertainty, bootstrap_errors, known_prior_errors, stacked_errors
from latentecon.post_eb.joint import JointEstimator
from latentecon.post_eb.measurements import Measurements
from latentecon.post_eb.mixture import SOLVERS
from latentecon.post_eb.regression import LINKS, Regression
from latentecon.post_eb.results import Description, PostEBResults
from latentecon.post_eb.sample import Columns, Sample
from latentecon.progress import announce

PRIORS = {"normal": ("npmle", "normal"), "binomial": ("npmle", "beta")}
METHODS = {"two-step": Estimator, "joint": JointEstimator}
COV_TYPES = ("auto", "stacked", "bootstrap", "paper")
MAX_GRID_POINTS = 20_000
MIN_DRAWS = 20


@dataclass(frozen=True, repr=False, eq=False)
class PostEB:
    """Post empirical Bayes regression (Chang, Chen, Huang and Liao). Build it with `from_formula`."""

    _measurements: Measurements
    _regression: Regression
    _unit_controls: Floats
    _description: Description

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: pd.DataFrame,
        unit: str | None = None,
        measurement: str | Sequence[str] = (),
        likelihood: str = "normal",
        prior: str = "npmle",
        link: str = "identity",
        *,
        standard_error: str | Sequence[str] | None = None,
        trials: str | int | None = None,
        measurement_covariates: str | Sequence[str] | None = None,
    ) -> "PostEB":
        """Set up the model.

        Args:
            formula: Such as "y ~ theta + I(theta**2) + z", where `theta` is the latent variable.
                With several measurement columns its coordinates are `theta1`, `theta2` and so on.
                The outcome may be text with two values; the later in the alphabet counts as 1.
                An outcome that never varies within a unit counts once for each unit.
            data: One row per measurement. A row may lack the measurement or the outcome.
            unit: The column that names each row's unit; None if every row is its own unit.
            measurement: The column that measures theta, or up to four for a vector.
            likelihood: "normal", or "binomial" for counts of successes.
            prior: "npmle", "normal" (normal likelihood) or "beta" (binomial likelihood).
            link: "identity", "logit" or "probit".
            standard_error: The column of known standard errors, one for each measurement column.
                Without it the noise is estimated from the variation within units.
            trials: The binomial trials in each row, as a column or a number; one if None.
            measurement_covariates: What else moves a normal measurement: a list of columns, or the
                right-hand side of a formula, such as "age + C(cohort)".
        """
        is_text = isinstance(measurement_covariates, str)
        covariates = str(measurement_covariates) if is_text else _names(measurement_covariates)
        columns = Columns(
            unit, _names(measurement), _names(standard_error), trials, parse_covariates(covariates)
        )
        _require_choice("link", link, LINKS)
        _check_first_stage(columns, likelihood, prior)
        d = len(columns.measurement)
        latent = ["theta"] if d == 1 else [f"theta{axis + 1}" for axis in range(d)]
        sample = Sample(data, LatentFormula(formula, latent), columns)
        measurements, covariate_names = sample.measurements(likelihood)
        raw = measurements.fit(np.ones(len(sample.labels))).signals.values
        regression, names = sample.regression(link, raw)
        description = Description(
            formula=formula,
            likelihood=likelihood,
            link=link,
            units=sample.labels,
            latent=latent,
            terms=names,
            covariates=covariate_names,
            n_rows=sample.n_rows,
            n_measurements=sample.n_measurements,
            missing=sample.missing,
            coding=sample.coding,
            outcome_per_unit=sample.outcome_per_unit,
            prior=prior,
        )
        if sample.missing:
            warnings.warn(description.missing_note(), DataWarning, stacklevel=2)
        return cls(measurements, regression, sample.unit_controls(regression), description)

    def fit(
        self,
        seed: int = 0,
        *,
        method: str = "two-step",
        cov_type: str = "auto",
        n_bootstrap: int = 200,
        grid_size: int | None = None,
        solver: str = "newton",
        progress: bool = False,
    ) -> PostEBResults:
        """Estimate the prior, the posteriors and the coefficients.

        Args:
            seed: Seeds the bootstrap. The estimates themselves are not random.
            method: "two-step" is the paper's. "joint" lets the outcome inform the prior too: it is more
                precise, much slower, and takes the outcome's errors to be normal.
            cov_type: The kind of standard errors. "stacked" (parametric priors) and "bootstrap" allow
                for the estimated prior; "auto" takes the first of them that applies. "paper" is
                Proposition 4's sandwich, which takes the prior as known and is too small.
            n_bootstrap: The number of bootstrap draws.
            grid_size: The NPMLE's grid points on each axis; 300, 30, 12 or 7 by theta's dimension.
            solver: The NPMLE's solver: "newton", or "transport" for the paper's Algorithm 1.
            progress: Show progress on standard error.
        """
        prior = self._description.prior
        _require_choice("method", method, METHODS)
        _require_choice("cov_type", cov_type, COV_TYPES)
        _require_choice("solver", solver, SOLVERS)
        _require_count("seed", seed, 0)
        _require_count("n_bootstrap", n_bootstrap, MIN_DRAWS)
        if grid_size is not None:
            _require_count("grid_size", grid_size, 2)
            if grid_size ** len(self._description.latent) > MAX_GRID_POINTS:
                raise InputError(f"The grid would have over {MAX_GRID_POINTS} points. Lower grid_size.")
        if cov_type == "auto":
            cov_type = "bootstrap" if prior == "npmle" else "stacked"
        if cov_type == "stacked" and prior == "npmle":
            raise InputError(
                "Stacked standard errors need a parametric prior. Use 'bootstrap' with the NPMLE."
            )
        if method == "joint" and cov_type == "paper":
            raise InputError("The paper's standard errors belong to its two-step method. Use 'bootstrap'.")
        announce("Estimating the prior and the coefficients", show=progress)
        estimator = METHODS[method](
            self._measurements,
            self._regression,
            prior,
            unit_controls=self._unit_controls,
            grid_size=grid_size,
            solver=solver,
        )
        estimate = estimator.fit()
        doubts = list(diagnose(estimator, estimate))
        uncertainty = _uncertainty(estimator, estimate, cov_type, n_bootstrap, seed, progress)
        if uncertainty.degenerate_draws:
            count = f"{uncertainty.degenerate_draws} of {n_bootstrap} bootstrap draws"
            doubts.append(StabilityWarning(f"{count} were collinear or did not converge. They are kept."))
        for doubt in doubts:
            warnings.warn(doubt, stacklevel=2)
        return PostEBResults(self._description, estimator, estimate, uncertainty, cov_type, doubts)


def _uncertainty(
    estimator: Estimator, estimate: Estimate, cov_type: str, n_draws: int, seed: int, progress: bool
) -> Uncertainty:
    if not estimate.second.identified:
        return Uncertainty(np.full((len(estimate.params),) * 2, np.nan))
    if cov_type == "bootstrap":
        return bootstrap_errors(estimator, estimate, n_draws, np.random.default_rng(seed), progress)
    return (stacked_errors if cov_type == "stacked" else known_prior_errors)(estimator, estimate, progress)


def _names(columns: str | Sequence[str] | None) -> list[str]:
    return [columns] if isinstance(columns, str) else [] if columns is None else list(columns)


def _require_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def _require_count(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")


def _check_first_stage(columns: Columns, likelihood: str, prior: str) -> None:
    _require_choice("likelihood", likelihood, PRIORS)
    _require_choice(f"With a {likelihood} likelihood, prior", prior, PRIORS[likelihood])
    d = len(columns.measurement)
    if d not in DEFAULT_SIZES:
        raise InputError(f"Name from 1 to {max(DEFAULT_SIZES)} measurement columns, not {d}.")
    if len(columns.standard_error) not in (0, d):
        raise InputError(f"Name one column of standard errors for each of the {d} measurement columns.")
    if likelihood == "normal" and columns.trials is not None:
        raise InputError(
            "A number of trials goes with the binomial likelihood. Choose that, or leave it out."
        )
    if likelihood == "binomial" and (d > 1 or columns.standard_error or columns.covariates):
        raise InputError(
            "The binomial likelihood takes one measurement column, and neither standard errors nor "
            "measurement covariates. Use the normal likelihood for those."
        )
    if columns.trials is not None and not isinstance(columns.trials, str):
        _require_count("trials", columns.trials, 1)
