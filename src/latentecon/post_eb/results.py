"""A fitted post empirical Bayes regression."""

import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from latentecon.arrays import Floats
from latentecon.errors import InputError, LatentEconWarning
from latentecon.post_eb.alternatives import Refit, errors_in_variables, plug_in
from latentecon.post_eb.estimator import Estimate, Estimator
from latentecon.post_eb.inference import Uncertainty, sandwich
from latentecon.post_eb.joint import JointEstimate
from latentecon.post_eb.priors import BetaPrior, DiscretePrior

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ERROR_NOTES = {
    "stacked": "both stages' estimating equations, stacked; clustered by unit",
    "bootstrap": "bootstrap over units",
    "paper": "Proposition 5's sandwich, which takes the prior as known and is too small",
}


@dataclass(frozen=True)
class Description:
    """The labels of a model, and what became of its rows."""

    formula: str
    likelihood: str
    prior: str
    link: str
    units: pd.Index
    latent: list[str]
    terms: list[str]
    covariates: list[str]
    n_rows: int
    n_measurements: int
    missing: dict[str, int]
    coding: str | None
    outcome_per_unit: bool

    def missing_note(self) -> str:
        """Say how many values each column lacks."""
        counts = ", ".join(f"{name} {count:,}" for name, count in self.missing.items())
        return f"Missing values in {self.n_rows:,} rows: {counts}. Each stage uses the rows complete for it."


class PostEBResults:
    """What `PostEB.fit` returns.

    Attributes:
        params: The coefficients, beta and delta of eq. 20.
        std_errors: Their standard errors, of the kind `cov_type`.
        cov: Their covariance matrix.
        posterior_means: E[theta | x] by unit; a DataFrame where theta is a vector.
        posterior_sd: The posterior standard deviations, which take the prior as known.
        raw_estimates: The units' mean measurements, net of the measurement covariates.
        prior: A `DiscretePrior`, `NormalPrior` or `BetaPrior`. Where unit-level controls shift it,
            this is the prior of a unit with average controls.
        noise_variance: The estimated variance (gamma^2) or covariance matrix of one normal
            measurement; None where it is known, or binomial.
        measurement_params: The slopes of the measurement covariates, or None.
        missing: The number of missing values in each column that has any.
    """

    def __init__(
        self,
        description: Description,
        estimator: Estimator,
        estimate: Estimate,
        uncertainty: Uncertainty,
        cov_type: str,
        doubts: list[LatentEconWarning],
    ) -> None:
        self._description, self._estimator, self._estimate = description, estimator, estimate
        self._uncertainty, self._doubts = uncertainty, doubts
        self._terms = pd.Index(description.terms, name="term")
        self._order = sorted(description.terms, key=lambda term: term != "Intercept")
        first, measured = estimate.first, estimate.first.measured
        self.cov_type, self.prior, self.missing = cov_type, first.prior, description.missing
        self.params = self._by_term(estimate.params).rename("estimate")
        self.std_errors = self._by_term(np.sqrt(uncertainty.covariance.diagonal())).rename("std_error")
        self.cov = pd.DataFrame(uncertainty.covariance, self._terms, self._terms).loc[
            self._order, self._order
        ]
        self.posterior_means = self._by_coordinate(first.posterior.means(), description.units)
        self.posterior_sd = self._by_coordinate(first.posterior.standard_deviations(), description.units)
        self.raw_estimates = self._by_coordinate(measured.signals.values, description.units)
        self.noise_variance: float | pd.DataFrame | None = None
        if (noise := measured.noise_variance) is not None:
            self.noise_variance = (
                noise.item() if noise.size == 1 else self._by_coordinate(noise, description.latent)
            )
        self.measurement_params = None
        if measured.slopes is not None:
            self.measurement_params = self._by_coordinate(measured.slopes, description.covariates)

    def _by_term(self, values: Floats) -> pd.Series:
        return pd.Series(values, self._terms).loc[self._order]

    def _by_coordinate(self, values: Floats, index: pd.Index | list[str]) -> pd.Series | pd.DataFrame:
        frame = pd.DataFrame(values, index, self._description.latent)
        return frame.iloc[:, 0] if frame.shape[1] == 1 else frame

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Return the columns `lower` and `upper`: normal limits, or bootstrap percentiles.

        With the NPMLE, the percentile interval is lengthened on one side to allow for the estimator's bias.
        """
        if not 0.5 <= level < 1:
            raise InputError(f"level is the coverage, from 0.5 to below 1, such as 0.95; not {level}.")
        limits = self._uncertainty.intervals(self._estimate.params, level)
        return pd.DataFrame(limits, self._terms, ["lower", "upper"]).loc[self._order]

    def compare(self, *, std_errors: bool = False) -> pd.DataFrame:
        """Return four estimators' coefficients side by side, or their standard errors.

        `raw` and `naive` use the unit means and the posterior means as if they were theta, with the
        clustered errors that go with that belief. `classical` is the errors-in-variables estimator,
        for a model linear in theta. A column is NaN where its estimator does not exist.
        """
        estimator, first = self._estimator, self._estimate.first
        refits = {
            "raw": plug_in(estimator, first.measured.signals.values),
            "naive": plug_in(estimator, first.posterior.means()),
            "classical": errors_in_variables(estimator, self._estimate),
        }
        table = pd.DataFrame({name: self._alternative(refit, std_errors) for name, refit in refits.items()})
        return table.assign(proposed=self.std_errors if std_errors else self.params)

    def _alternative(self, refit: Refit | None, std_errors: bool) -> pd.Series:
        try:
            fit = refit(np.ones(self._estimator.n_units)) if refit else None
        except InputError:  # such as log(theta) at a raw share of zero
            fit = None
        if refit is None or fit is None or not (fit.identified and fit.converged):
            return self._by_term(np.full(len(self._terms), np.nan))
        if not std_errors:
            return self._by_term(fit.params)
        scores = self._estimate.first.measured.scores + fit.scores()
        return self._by_term(np.sqrt(sandwich(lambda weights: refit(weights).params, scores).diagonal()))

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the tidy tables `coefficients`, `units`, `prior` and `comparison`."""
        return {
            "coefficients": self._coefficients().reset_index(),
            "units": self._unit_table(),
            "prior": self._prior_table(),
            "comparison": self.compare().reset_index(),
        }

    def _coefficients(self) -> pd.DataFrame:
        return pd.concat([self.params, self.std_errors, self.conf_int()], axis=1)

    def _unit_table(self) -> pd.DataFrame:
        units, latent = self._description.units, self._description.latent
        columns = {"n_measurements": self._estimator.measurements.counts.astype(int)}
        parts = {
            "raw": self.raw_estimates,
            "posterior_mean": self.posterior_means,
            "posterior_sd": self.posterior_sd,
        }
        for name, part in parts.items():
            for axis, values in zip(latent, part.to_numpy().reshape(len(units), -1).T, strict=True):
                columns[name if len(latent) == 1 else f"{name}_{axis}"] = values
        label = "unit" if units.name is None or units.name in columns else units.name
        return pd.DataFrame({label: units.to_flat_index(), **columns})

    def _prior_table(self) -> pd.DataFrame:
        prior, latent = self.prior, self._description.latent
        if isinstance(prior, DiscretePrior):
            return pd.DataFrame(prior.atoms, columns=latent).assign(probability=prior.masses)
        values = {"a": prior.a, "b": prior.b} if isinstance(prior, BetaPrior) else {}
        values |= {f"mean({name})": mean for name, mean in zip(latent, prior.mean, strict=True)}
        for i, j in zip(*np.triu_indices(len(latent)), strict=True):
            values[f"var({latent[i]})" if i == j else f"cov({latent[i]}, {latent[j]})"] = prior.covariance[
                i, j
            ]
        return pd.DataFrame({"parameter": list(values), "estimate": list(values.values())})

    def summary(self) -> str:
        """Return the model, the sample, the coefficients and any warnings as text."""
        facts = [
            textwrap.fill(text, 100, initial_indent=f"{name:<17}", subsequent_indent=" " * 17)
            for name, text in self._facts().items()
        ]
        table = self._coefficients().rename(columns={"lower": "lower 95%", "upper": "upper 95%"})
        body = table.rename_axis(None).to_string(float_format="{:.4g}".format, col_space=11)
        notes = [textwrap.fill(f"Warning: {doubt}", 100) for doubt in self._doubts]
        return "\n".join(
            ["Post empirical Bayes regression", *facts, "", body, *([""] if notes else []), *notes]
        )

    def _facts(self) -> dict[str, str]:
        about, prior, outcomes = self._description, self.prior, self._estimator.regression.counts
        shape = f"NPMLE with {len(prior.masses)} atoms" if isinstance(prior, DiscretePrior) else about.prior
        moments = f"mean {_numbers(prior.mean)}, sd {_numbers(np.sqrt(prior.covariance.diagonal()))}"
        noise = self._estimate.first.measured.noise_variance
        facts = {
            "Formula": f"{about.formula} ({about.link} link)"
            + ("; joint likelihood" if isinstance(self._estimate, JointEstimate) else ""),
            "Measurements": f"{about.n_measurements:,} {about.likelihood}, of {len(about.units):,} units"
            + ("" if noise is None else f"; noise sd {_numbers(np.sqrt(noise.diagonal()))}"),
            "Outcomes": f"{int(outcomes.sum()):,}"
            + (
                ", one for each unit"
                if about.outcome_per_unit
                else f", in {np.count_nonzero(outcomes):,} units"
            )
            + (f"; {about.coding}" if about.coding else ""),
            "Prior": f"{shape}; {moments}"
            + (", given the units' controls" if self._estimate.first.posterior.shift is not None else ""),
            "Standard errors": ERROR_NOTES[self.cov_type],
        }
        return facts | ({"Note": about.missing_note()} if about.missing else {})

    def plot(self) -> "Figure":
        """Draw the prior and the shrinkage, in one row for each coordinate of theta."""
        from latentecon.post_eb.plots import plot_fit

        return plot_fit(self._estimate.first, self._description.latent)


def _numbers(values: Floats) -> str:
    return " and ".join(f"{value:.4g}" for value in values)
