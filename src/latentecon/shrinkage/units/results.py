"""What `shrink` returns."""

from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from latentecon.errors import InputError
from latentecon.inputs.arguments import require_choice, require_level, require_whole
from latentecon.numerics.arrays import Floats
from latentecon.presentation.display import DIGITS, Display, Displayed, checked_digits, coefficient_table
from latentecon.released.shrinkage import shrink_from_version_2
from latentecon.shrinkage.drift.results import DriftEffects
from latentecon.shrinkage.hierarchy.families import Family
from latentecon.shrinkage.hierarchy.posteriors import FAMILIES
from latentecon.shrinkage.hierarchy.prior import Conjugate, MixturePrior
from latentecon.shrinkage.units.effects import UnitEffects
from latentecon.shrinkage.units.latex import league_display, spread_display
from latentecon.shrinkage.units.point_mass import check_point_mass
from latentecon.shrinkage.units.qvalues import q_values, unit_p_values
from latentecon.shrinkage.units.spread import spread_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 3


@dataclass(repr=False, eq=False)
class ShrinkResults(UnitEffects, DriftEffects, Displayed):
    """Each unit's effect, and what the units show about theta as a whole.

    Attributes:
        effects: The posterior mean of each unit's theta.
        effects_sd: The posterior standard deviations, which allow for the estimated prior.
        raw_estimates: Each unit's own estimate, net of the measurement covariates.
        raw_std_errors: Its standard error. For counts this is at the pooled share, rate or odds ratio.
        prior: The distribution of theta for a unit with average covariates and precision: a `NormalPrior`,
            `BetaPrior` or `GammaPrior`, or a `MixturePrior` if that predicts better.
        prior_sd: The standard deviation of theta across the units, net of the covariates. It includes the
            part that goes with precision, and so can exceed that of `prior`.
        prior_sd_se: Its standard error.
        params: The least-squares coefficients of theta on the covariates, on theta's own scale. Without
            covariates, `Intercept` is theta's mean.
        cov: Their covariance matrix, which is robust to unequal variances, and clustered if that was asked.
        noise_variance: The estimated variance of one normal measurement; None if it is known, or for counts.
        shock_variance: That of the shock which the measurements of one occasion share, on theta's scale;
            or None.
        measurement_params: The slopes of the measurement covariates, or None.
        missing: The number of missing values in each column that has any.
        choices: What the fit decided, as arguments: `shrink(data, ..., **result.choices)` gives the same
            numbers. Empty for a result that an earlier release saved.
    """

    effects: pd.Series
    effects_sd: pd.Series
    raw_estimates: pd.Series
    raw_std_errors: pd.Series
    prior: Conjugate | MixturePrior
    prior_sd: float
    prior_sd_se: float
    params: pd.Series
    cov: pd.DataFrame
    noise_variance: float | None
    shock_variance: float | None
    measurement_params: pd.Series | None
    missing: dict[str, int]
    choices: dict[str, Any]
    _freedom: Floats
    _noise_freedom: Floats | float
    _posteriors: dict[str, Any]
    _facts: dict[str, object]
    _notes: list[str]
    _drift: dict[str, Any] | None = None
    _skew: Floats | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"format_version": FORMAT_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if (version := state["format_version"]) > FORMAT_VERSION:
            raise InputError(
                f"This result was saved in format {version}, by a later release of latentecon, and this one "
                f"reads formats up to {FORMAT_VERSION}. Upgrade latentecon."
            )
        if version == 2:
            state = shrink_from_version_2(state)
        vars(self).update({name: value for name, value in state.items() if name != "format_version"})

    def __repr__(self) -> str:
        spread = f"{self.prior_sd:.4g} (se {self.prior_sd_se:.2g})"
        return f"<ShrinkResults: {self.nobs:,} units; sd of theta {spread}; {self.prior.name} prior>"

    def _unit_posteriors(self) -> tuple[pd.Index, list[dict[str, Any]]]:
        return self.effects.index, [self._posteriors]

    def _limits(self) -> tuple[float, float]:
        return super()._limits() if self._drift is None else self._drift["range"]

    def _check_threshold(self, threshold: float) -> Warning | None:
        return check_point_mass(self._own_data(), threshold)

    def _own_data(self) -> Family:
        """Return what tests of one unit rest on. Drift's model is normal, but its counts are not."""
        if self._drift is not None and (counts := self._drift["counts"]) is not None:
            return FAMILIES[counts["likelihood"]](**counts["data"])
        return self._coordinates()[1][0].units.family

    @property
    def nobs(self) -> int:
        """The number of units."""
        return len(self.effects)

    @property
    def std_errors(self) -> pd.Series:
        """The standard errors of `params`."""
        return pd.Series(np.sqrt(np.diag(self.cov)), self.params.index, name="std_error")

    @property
    def pvalues(self) -> pd.Series:
        """For each of `params` being zero."""
        statistics = (self.params / self.std_errors).abs()
        return (2 * stdtr(self._freedom, -statistics)).rename("p_value")

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Return intervals for `params`. For the units' effects, use `effect_intervals`.

        Args:
            level: The coverage, such as 0.95.

        Returns:
            The columns `lower` and `upper`, by term.
        """
        reach = stdtrit(self._freedom, (1 + require_level(level)) / 2) * self.std_errors
        return pd.DataFrame({"lower": self.params - reach, "upper": self.params + reach})

    def qvalues(self, null: float = 0.0, alternative: str = "two-sided") -> pd.Series:
        """Return each unit's q-value, for the hypothesis that its theta equals `null`.

        Of the units with a q-value below 0.05, at most 5% are expected to be false discoveries. The q-values
        are Storey's. They come from each unit's own data and not from the prior, which cannot say that many
        units have exactly the same theta. With drift, shares and rates are tested for being `null` on every
        occasion.

        Args:
            null: A value of theta. For shares and rates there is no natural default, so name one.
            alternative: "two-sided"; "greater", for units above `null`; or "less".

        Returns:
            The q-values, by unit.
        """
        if not isinstance(null, Real):
            raise InputError(f"null must be one number, a value of theta; not {null!r}.")
        p_values = unit_p_values(self._own_data(), float(null), alternative, self._noise_freedom, self._skew)
        return pd.Series(q_values(p_values), self.effects.index, name="q_value")

    def spread(self) -> pd.DataFrame:
        """Return how widely theta is spread over these units, beside the raw estimates and the effects.

        Noise spreads the raw estimates too widely, and shrinking draws the effects too close. Theta's row
        comes from the posteriors and includes what the covariates predict, so its sd is not `prior_sd`. It
        is also larger where the spread is hardly known, since it averages over the spreads that may be true.

        Returns:
            A row for each of the three, with the columns `mean`, `sd`, and the percentiles `p10` to `p90`.
        """
        raw, effects, sds = (part.to_numpy() for part in (self.raw_estimates, self.effects, self.effects_sd))
        return spread_table(raw, effects, sds, self._coordinates()[1][0])

    def tables(self, highest_first: bool = True) -> dict[str, pd.DataFrame]:
        """Return the tidy tables `units`, `coefficients`, `prior` and `choices`. Intervals are at 95%.

        With drift there are also `occasions`, `forecast` and `autocovariance`.

        Args:
            highest_first: False gives rank 1 to the lowest effect.
        """
        ranks = self.ranks(highest_first=highest_first).rename(
            columns={"lower": "rank_lower", "upper": "rank_upper"}
        )
        by_unit = [self.raw_estimates, self.raw_std_errors, self.effects, self.effects_sd]
        columns = {part.name: part.to_numpy() for part in by_unit}
        columns |= {
            name: part.to_numpy() for name, part in [*self.effect_intervals().items(), *ranks.items()]
        }
        labels = self.effects.index
        heading = "unit" if labels.name is None or labels.name in columns else labels.name
        coefficients = pd.concat([self.params, self.std_errors, self.conf_int(), self.pvalues], axis=1)
        spread = {"parameter": ["sd(theta)"], "estimate": [self.prior_sd], "std_error": [self.prior_sd_se]}
        return {
            "units": pd.DataFrame({heading: labels.to_flat_index(), **columns}),
            "coefficients": coefficients.reset_index(),
            "prior": pd.DataFrame(spread),
            "choices": pd.DataFrame(self.choices.items(), columns=["argument", "value"]),
            **self._drift_tables(),
        }

    def plot(self, level: float = 0.95, kind: str = "caterpillar") -> "Figure":
        """Draw the units' effects.

        Args:
            level: The coverage of the caterpillar's intervals, or of the funnel's inner limits.
            kind: "caterpillar" has the effects in order, with their intervals and the raw estimates. It names
                up to 120 units, and of over 1,000 it shows 1,000, at evenly spaced ranks. "funnel" has the
                raw estimates against their precision, with the limits of chance if all units were alike.
                "density" has the distribution of theta.

        Returns:
            The figure.
        """
        from latentecon.shrinkage.units import plots

        require_choice("kind", kind, ("caterpillar", "funnel", "density"))
        posteriors, level = self._coordinates()[1][0], require_level(level)
        if kind == "funnel":
            return plots.plot_funnel(self.effects.index, self._own_data(), self.effects.mean(), level)
        if kind == "density":
            return plots.plot_density(self.effects, self.raw_estimates, posteriors)
        return plots.plot_caterpillar(self.effects, self.raw_estimates, posteriors, level, self._limits())

    def to_latex(
        self,
        *,
        caption: str | None = None,
        label: str | None = None,
        digits: int = DIGITS,
        kind: str = "summary",
        top: int | None = None,
        highest_first: bool = True,
    ) -> str:
        """Return a LaTeX table, which needs the package booktabs, and longtable if it is long.

        Args:
            caption: Plain text, which is escaped.
            label: For cross-references, such as "tab:main".
            digits: The number of significant digits.
            kind: "summary" has the coefficients; "league" the units in order, with their intervals and ranks;
                and "spread" the spread of theta. The notes to each state the fit's choices.
            top: In a league table, how many units to show at each end. All if None.
            highest_first: In a league table, False gives rank 1 to the lowest effect.
        """
        require_choice("kind", kind, ("summary", "league", "spread"))
        display, digits = self._display(), checked_digits(digits)
        if kind == "league":
            top = self.nobs if top is None else require_whole("top", top, 1)
            display = league_display(display, self.tables(highest_first)["units"], top, digits)
        elif kind == "spread":
            display = spread_display(display, self.spread(), digits)
        return display.latex(digits, caption, label)

    def _display(self) -> Display:
        heading = "Theta on the covariates" if len(self.params) > 1 else "The mean of theta"
        tables = {heading: coefficient_table(self).rename_axis(None)}
        return Display("Empirical Bayes estimates of the units' effects", self._facts, tables, self._notes)

    def _statistics(self) -> dict[str, object]:
        return {"Sd of theta": self.prior_sd}
