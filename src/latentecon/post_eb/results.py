"""A fitted post empirical Bayes regression."""

import warnings
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from latentecon.errors import IdentificationWarning, InputError, LatentEconWarning
from latentecon.inputs.arguments import require_level
from latentecon.numerics.arrays import Floats
from latentecon.post_eb.inference.intervals import Uncertainty
from latentecon.post_eb.inference.standard_errors import sandwich
from latentecon.post_eb.prediction.predictor import Predictor
from latentecon.post_eb.problem import Fit
from latentecon.post_eb.steps.alternatives import Refit, errors_in_variables, plug_in
from latentecon.presentation.display import Display, Displayed, coefficient_table
from latentecon.shrinkage.priors.discrete import DiscretePrior
from latentecon.shrinkage.units.effects import UnitEffects

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 3
# What a pickle holds beside the public attributes.
STORED = (
    *("_params", "_terms", "_order", "_latent", "_facts", "_warnings", "_foot", "_counts", "_centred"),
    *("_units", "_predictions", "_alternatives", "_alternative_errors", "_has_classical"),
    *("_choices", "_effects_facts", "_drawing", "_ranks_follow_means"),
)
NO_PREDICTOR = (
    "This result was loaded from a pickle, which cannot hold your own function or likelihood; or from one "
    "that an earlier release wrote. Fit the model again to predict for new data. "
    "predict() without data still works."
)
NO_CHOICES = (
    "This result was saved by an earlier release, which did not record its choices. Fit the model again."
)
NO_CLASSICAL = (
    "The classical estimator is NaN: the noise's mean variance exceeds the variance of the raw estimates, "
    "so it would divide by a negative variance of theta."
)


class PostEBResults(UnitEffects, Displayed):
    """What `PostEB.fit` returns.

    Attributes:
        params: The coefficients, beta and delta of eq. 20.
        std_errors: Their standard errors, of the kind `cov_type`.
        pvalues: For each coefficient being zero; below 0.05 just when its 95% interval excludes zero.
        cov: Their covariance matrix.
        nobs: The number of outcomes.
        raw_estimates: The units' mean measurements, net of the measurement covariates.
        prior: A `DiscretePrior`, `SmoothPrior`, `NormalPrior`, `BetaPrior` or `GammaPrior`. Where
            controls or the precision shift it, this is the prior of an average unit. Where the summary has
            no line "Prior", neither the coefficients nor the effects rest on it.
        noise_variance: The estimated variance (gamma^2) or covariance matrix of one normal
            measurement; None where it is known, or for counts.
        shock_variance: That of the shock which the measurements of one occasion share, or None.
        measurement_params: The slopes of the measurement covariates, or None.
        recipe: "paper" or "recommended".
        cov_type: "stacked", "bootstrap", "jackknife" or "paper".
        missing: The number of missing values in each column that has any.
    """

    def __init__(
        self,
        fit: Fit,
        choices: dict[str, Any],
        covariates: tuple[str, ...],
        facts: dict[str, object],
        warned: list[LatentEconWarning],
    ) -> None:
        problem, recipe = fit.problem, choices["recipe"]
        self._problem, self._fit, self._estimator = problem, fit, fit.estimator
        self._params, self._uncertainty, self._facts = fit.params, fit.uncertainty, facts
        self._warnings, self._ranks_follow_means = warned, True
        self._choices: dict[str, Any] | None = choices
        if (to_terms := problem.second.to_terms(len(fit.params))) is not None:
            self._params, self._uncertainty = to_terms @ fit.params, fit.uncertainty.combined(to_terms)
        sample, first, measured = problem.sample, fit.first, fit.first.measured
        self._terms, self._latent = pd.Index(problem.second.terms, name="term"), sample.formula.latent
        self._order = sorted(self._terms, key=lambda term: term != "Intercept")
        self.recipe, self.cov_type, self.prior, self.missing = (
            recipe,
            fit.cov_type,
            first.prior,
            sample.missing,
        )
        self.nobs = len(problem.second.linear.effects.unit)
        covariance, k = self._uncertainty.covariance, len(self._terms)
        self.params = self._by_term(self._params).rename("estimate")
        self.std_errors = self._by_term(np.sqrt(covariance.diagonal())).rename("std_error")
        self.pvalues = self._by_term(self._uncertainty.p_values(self._params)).rename("p_value")
        self.cov = pd.DataFrame(covariance[:k, :k], self._terms, self._terms).loc[self._order, self._order]
        self.raw_estimates = self._by_coordinate(measured.signals.values, sample.labels)
        self.noise_variance = self._variance(measured.noise_variance)
        self.shock_variance = self._variance(measured.shock_variance)
        self.measurement_params = None
        if measured.slopes is not None and covariates:
            self.measurement_params = self._by_coordinate(
                measured.slopes[: len(covariates)], list(covariates)
            )
        self._counts = problem.measurements.counts.astype(int)
        self._centred = None if first.shift is None or not first.centred.is_additive else first.centred.values
        self._foot = {
            "Outcome": str(sample.formula.outcome),
            "Units": sample.n_units,
            "Fixed effects": ", ".join(":".join(names) for names in sample.formula.absorbed) or None,
            "Clusters": sample.columns.cluster,
            "Link": None if sample.link == "identity" else sample.link,
            "Recipe": recipe,
        }

    def __getstate__(self) -> dict[str, Any]:
        """Work out all that needs the data and the user's functions, and keep only the numbers."""
        public = [name for name in vars(self) if not name.startswith("_")]
        state = {name: getattr(self, name) for name in (*public, "posterior_means", "posterior_sd", *STORED)}
        return state | {
            "format_version": FORMAT_VERSION,
            # A loaded result shows, as `format_version`, the format that it was first saved in.
            "_first_format": state.get("format_version", FORMAT_VERSION),
            "_uncertainty": self._uncertainty.to_numbers(),
            "_predictor": self._predictor and self._predictor.to_numbers(),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "format_version" not in state:
            from latentecon.released.post_eb import from_version_1

            state = from_version_1(state)
        if state["format_version"] == 2:
            from latentecon.released.post_eb import from_version_2

            state = from_version_2(state)
        if state["format_version"] > FORMAT_VERSION:
            raise InputError("This result was saved by a later release of latentecon. Upgrade to open it.")
        vars(self).update(
            state,
            format_version=state["_first_format"],
            _uncertainty=Uncertainty.from_numbers(state["_uncertainty"]),
            _predictor=state["_predictor"] and Predictor.from_numbers(state["_predictor"]),
        )

    def __repr__(self) -> str:
        return (
            f"<PostEBResults: {self._facts['Formula']}, {self.recipe} recipe, {self.nobs:,} outcomes, "
            f"{len(self.raw_estimates):,} units>"
        )

    @property
    def choices(self) -> dict[str, Any]:
        """The arguments of `fit`, as given or settled. `model.fit(**choices)` gives this result."""
        if self._choices is None:
            raise InputError(NO_CHOICES)
        return dict(self._choices)

    @cached_property
    def posterior_means(self) -> pd.Series | pd.DataFrame:
        """E[theta | x] by unit; a DataFrame where theta is a vector.

        These are the effects that `ranks`, `predict` and `plot` use. The summary names their model.
        """
        return self._by_coordinate(self._fit.units.moments[0], self.raw_estimates.index)

    @cached_property
    def posterior_sd(self) -> pd.Series | pd.DataFrame:
        """The posterior standard deviations.

        The paper's recipe takes its prior as known, so they are too small. The recommended recipe gives these
        and the means from the model of `shrink`.
        """
        return self._by_coordinate(self._fit.units.moments[1], self.raw_estimates.index)

    @cached_property
    def _units(self) -> list[dict[str, Any]]:
        return [posteriors.to_numbers() for posteriors in self._fit.units.intervals()]

    @cached_property
    def _effects_facts(self) -> dict[str, object]:
        return self._fit.units.facts()

    @cached_property
    def _drawing(self) -> tuple[list[Any], Floats | None] | None:
        return None if self._fit.rests_on_prior else self._fit.units.drawing()

    def _point_estimates(self) -> Floats | None:
        if not self._ranks_follow_means:
            return None
        return self.posterior_means.to_numpy().reshape(-1, len(self._latent))

    def _unit_posteriors(self) -> tuple[pd.Index, list[dict[str, Any]]]:
        return self.posterior_means.index, self._units

    def _by_term(self, values: Floats) -> pd.Series:
        return pd.Series(values[: len(self._terms)], self._terms).loc[self._order]

    def _by_coordinate(self, values: Floats, index: pd.Index | list[str]) -> pd.Series | pd.DataFrame:
        frame = pd.DataFrame(values, index, self._latent)
        return frame.iloc[:, 0] if frame.shape[1] == 1 else frame

    def _variance(self, matrix: Floats | None) -> float | pd.DataFrame | None:
        if matrix is None:
            return None
        return matrix.item() if matrix.size == 1 else self._by_coordinate(matrix, self._latent)

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Return the coefficients' confidence intervals.

        They need not be symmetric about the estimate. An end is infinite where the data set no bound.

        Args:
            level: The coverage.

        Returns:
            The columns `lower` and `upper`, by term.
        """
        limits = self._uncertainty.intervals(self._params, require_level(level))[: len(self._terms)]
        return pd.DataFrame(limits, self._terms, ["lower", "upper"]).loc[self._order]

    def predict(self, new_data: Any = None) -> pd.Series:
        """Return E[y | the unit's measurements, the controls] for each row.

        Args:
            new_data: A table with the controls; by default the fit's own, rows without an outcome included.
                It says what theta is in one of three ways. The label of a unit in the fit gives that unit's
                posterior. Measurements that the fit did not see give posteriors of their own, under the
                fitted prior and noise. Failing both, a column `theta` is taken as the truth.

        Returns:
            The predictions. One is NaN if its row lacks a control, or its unit has no measurement, or no
            outcome was seen in one of its categories.
        """
        if new_data is None:
            return self._predictions.copy()
        if self._predictor is None:
            raise InputError(NO_PREDICTOR)
        return self._predictor.predict(new_data)

    @cached_property
    def _predictor(self) -> Predictor | None:
        return Predictor.of(self._problem, self._fit)

    @cached_property
    def _predictions(self) -> pd.Series:
        second, fit = self._problem.second, self._fit
        group_effects = second.group_effects(fit.first.posterior, fit.params, fit.group_effects)
        return second.predict(fit.units.posterior, fit.params, group_effects)

    def compare(self, *, std_errors: bool = False) -> pd.DataFrame:
        """Return four estimators' coefficients side by side, or their standard errors.

        `raw` and `naive` use the unit means and the posterior means as if they were theta, with the
        clustered errors that go with that belief. `classical` is the errors-in-variables estimator,
        for a model linear in theta. `proposed` is this fit. A column is NaN where its estimator does
        not exist.

        Args:
            std_errors: Return the standard errors in place of the coefficients.

        Returns:
            A column for each estimator, by term.
        """
        table = self._alternative_errors if std_errors else self._alternatives
        if self._has_classical and table["classical"].isna().all():
            warnings.warn(NO_CLASSICAL, IdentificationWarning, stacklevel=2)
        return table.assign(proposed=self.std_errors if std_errors else self.params)

    @cached_property
    def _alternatives(self) -> pd.DataFrame:
        return self._compared(std_errors=False)

    @cached_property
    def _alternative_errors(self) -> pd.DataFrame:
        return self._compared(std_errors=True)

    def _compared(self, std_errors: bool) -> pd.DataFrame:
        estimator, first = self._estimator, self._fit.first
        refits = {
            "raw": plug_in(estimator, first.measured.signals.values),
            "naive": plug_in(estimator, self._fit.units.moments[0]),
            "classical": errors_in_variables(estimator),
        }
        self._has_classical = refits["classical"] is not None
        with np.errstate(all="ignore"):
            return pd.DataFrame(
                {name: self._alternative(refit, std_errors) for name, refit in refits.items()}
            )

    def _alternative(self, refit: Refit | None, std_errors: bool) -> pd.Series:
        try:
            fit = refit(self._estimator.sampling.weights) if refit else None
        except InputError:  # such as log(theta) at a raw share of zero
            fit = None
        if refit is None or fit is None or not (fit.identified and fit.converged):
            return self._by_term(np.full(len(self._terms), np.nan))
        to_terms = self._problem.second.to_terms(len(fit.params))
        to_terms = np.eye(len(fit.params)) if to_terms is None else to_terms
        if not std_errors:
            return self._by_term(to_terms @ fit.params)
        scores = self._fit.first.measured.scores + fit.scores()
        errors = sandwich(self._estimator, lambda weights: to_terms @ refit(weights).params, scores)
        return self._by_term(np.sqrt(errors.covariance.diagonal()))

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the tidy tables `coefficients`, `units`, `prior` and `comparison`."""
        coefficients = pd.concat([self.params, self.std_errors, self.conf_int(), self.pvalues], axis=1)
        return {
            "coefficients": coefficients.reset_index(),
            "units": self._unit_table(),
            "prior": self._prior_table(),
            "comparison": self.compare().reset_index(),
        }

    def _unit_table(self) -> pd.DataFrame:
        units, latent = self.posterior_means.index, self._latent
        columns = {"n_measurements": self._counts}
        parts = {
            "raw": self.raw_estimates,
            "posterior_mean": self.posterior_means,
            "posterior_sd": self.posterior_sd,
        }
        for name, part in parts.items():
            for axis, values in zip(latent, part.to_numpy().reshape(len(units), -1).T, strict=True):
                columns[name if len(latent) == 1 else f"{name}_{axis}"] = values
        if units.nlevels > 1 and all(name and name not in columns for name in units.names):
            return pd.DataFrame(columns, units).reset_index()
        label = "unit" if units.name is None or units.name in columns else units.name
        return pd.DataFrame({label: units.to_flat_index(), **columns})

    def _prior_table(self) -> pd.DataFrame:
        prior, latent = self.prior, self._latent
        if isinstance(prior, DiscretePrior):
            return pd.DataFrame(prior.atoms, columns=latent).assign(probability=prior.masses)
        values = dict(getattr(prior, "shape_parameters", {}))
        values |= {f"mean({name})": mean for name, mean in zip(latent, prior.mean, strict=True)}
        for i, j in zip(*np.triu_indices(len(latent)), strict=True):
            name = f"var({latent[i]})" if i == j else f"cov({latent[i]}, {latent[j]})"
            values[name] = prior.covariance[i, j]
        return pd.DataFrame({"parameter": list(values), "estimate": list(values.values())})

    def _display(self) -> Display:
        tables = {"": coefficient_table(self).rename_axis(None)}
        notes = [f"Warning: {warning}" for warning in self._warnings]
        facts = {name: fact for name, fact in self._facts.items() if name != "Note"}
        return Display(
            "Post empirical Bayes regression", facts | self._effects_facts | self._facts, tables, notes
        )

    def _statistics(self) -> dict[str, object]:
        return {name: value for name, value in self._foot.items() if value is not None}

    def plot(self) -> "Figure":
        """Draw the prior that the fit uses and the shrinkage, in one row for each coordinate of theta."""
        from latentecon.post_eb.plots import plot_fit

        shape = (-1, len(self._latent))
        raw, means = (part.to_numpy().reshape(shape) for part in (self.raw_estimates, self.posterior_means))
        if self._drawing is None:
            priors = [(self.prior, axis) for axis in range(len(self._latent))]
            return plot_fit(priors, self._latent, raw, self._centred, means)
        return plot_fit(
            [(prior, 0) for prior in self._drawing[0]], self._latent, raw, self._drawing[1], means
        )
