"""The mixed membership network autoregression, fitted by Algorithm 1."""

import warnings
from typing import Any, Literal

import numpy as np
import pandas as pd

from latentecon.arrays import Floats
from latentecon.errors import AssumptionWarning, DataWarning, IdentificationWarning, StabilityWarning
from latentecon.mmnar import algorithm, bootstrap, spectrum, var
from latentecon.mmnar.checks import require_choice, require_columns, require_whole
from latentecon.mmnar.gaps import balance
from latentecon.mmnar.panel import check_fit_for_var, check_not_collinear, numeric, pivot, wide_panel
from latentecon.mmnar.results import MMNARResults
from latentecon.mmnar.score import labelled_fields
from latentecon.progress import announce

NEAR_UNIT_ROOT = 0.99


class MMNAR:
    """Y[t] = mu + Phi Y[t-1] + e[t], where Phi is a network among units that mix K groups (Definition 2.1).

    Args:
        panel: T x N, an array or a DataFrame. Rows are sorted by an index of dates or numbers.
        gaps: for a missing value, raise an "error", "carry" the last value forward or "drop" the period.
        incomplete: for a series that starts late or ends early, raise an "error", "drop" it, or "trim"
            the panel to the span that all series share.
        max_missing: a series that lacks more than this share of periods is dropped too (or is an error).

    Attributes:
        panel: the balanced panel that is fitted. A `DataWarning` names every change made to get it.
    """

    def __init__(
        self,
        panel: Any,
        *,
        gaps: Literal["error", "carry", "drop"] = "error",
        incomplete: Literal["error", "drop", "trim"] = "error",
        max_missing: float = 0.05,
    ) -> None:
        self.panel, changes = balance(
            wide_panel(panel), None, gaps=gaps, incomplete=incomplete, max_missing=max_missing
        )
        if changes:
            warnings.warn(" ".join(changes), DataWarning, stacklevel=2)
        check_fit_for_var(self.panel)
        values = self.panel.to_numpy()
        self._means = values.mean(axis=0)
        self._centred = np.subtract(values, self._means, order="C")
        self._moments = var.Moments.of_panel(self._centred)
        check_not_collinear(self._moments.correlations()[0], self.panel.columns)

    @classmethod
    def from_long(cls, data: pd.DataFrame, *, time: str, unit: str, value: str, **policies: Any) -> "MMNAR":
        """From one row for each unit and period. `policies` are `gaps`, `incomplete` and `max_missing`."""
        require_columns(data, [time, unit, value])
        return cls(pivot(data, time, unit, numeric(data[value])), **policies)

    def fit(
        self,
        n_groups: int | None = 3,
        first_step: Literal["ols", "nnls"] | None = None,
        seed: int = 0,
        *,
        recipe: Literal["paper", "recommended"] = "paper",
        max_groups: int = 8,
        vertex_search: Literal["sketched", "successive"] = "sketched",
        n_centers: int | Literal["auto"] | None = None,
        trim: float = 0.0,
        n_bootstrap: int = 0,
        block_length: int | None = None,
        progress: bool = False,
    ) -> MMNARResults:
        """Estimate Phi, and from it the memberships.

        Args:
            n_groups: K, or None to choose it from the spectrum.
            first_step: "ols", or "nnls" to impose Phi >= 0. By default "ols" for the paper's recipe
                and "nnls" for the recommended one.
            seed: for k-means and the bootstrap.
            recipe: "paper" is Algorithm 1. "recommended" adds the non-negative first step, frees the
                network of units of measurement, own lags and degrees, and refines by likelihood.
            max_groups: the largest K that may be chosen.
            vertex_search: "sketched" vertex search or "successive" projection (step 5).
            n_centers: L of the sketched search; 2K by default, or "auto" to choose it.
            trim: the share of outlying ratios to leave out of the vertex search.
            n_bootstrap: draws of the block bootstrap, for `conf_int`, `std_errors` and `instability`.
            block_length: periods in a block; by default the cube root of T, rounded up.
            progress: report on standard error.
        """
        steps = algorithm.Recipe(recipe, vertex_search, n_centers, trim)
        method = steps.first_step if first_step is None else first_step
        n_periods, units = len(self.panel), self.panel.columns
        block_length = bootstrap.default_block_length(n_periods) if block_length is None else block_length
        require_choice("first_step", method, var.FIRST_STEPS)
        require_whole("seed", seed, 0)
        require_whole("block_length", block_length, 1, n_periods // 2)
        if n_bootstrap != 0:
            require_whole("n_bootstrap, unless it is 0,", n_bootstrap, 2)
        size = self._choose_n_groups(max_groups, progress) if n_groups is None else n_groups
        algorithm.check_sizes(size, len(units), steps)

        announce(f"Fitting a VAR of {len(units):,} series over {n_periods:,} periods", show=progress)
        phi, matrix = algorithm.first_step_matrix(self._moments, method, steps)
        radius = _checked_radius(phi if method == "ols" else var.coefficients(self._moments, "ols"))
        solution = algorithm.solve(matrix, size, steps, np.random.default_rng(seed))
        algorithm.warn_of_weaknesses(solution, units)

        draws = None
        if n_bootstrap:
            draws = bootstrap.draw_memberships(
                self._centred,
                solution.memberships,
                method,
                steps,
                n_draws=n_bootstrap,
                block_length=block_length,
                seed=seed,
                progress=progress,
            )
            _warn_if_unstable(bootstrap.instability(solution.memberships, draws.estimates))
        return MMNARResults(
            **labelled_fields(solution, units, steps),
            coefficients=pd.DataFrame(phi, units, units),
            intercepts=pd.Series(self._intercepts(phi), units, name="intercept"),
            first_step=method,
            ols_spectral_radius=radius,
            n_periods=n_periods,
            n_groups_chosen=n_groups is None,
            bootstrap_draws=draws.estimates if draws else None,
            plausible_draws=draws.plausible if draws else None,
        )

    def _intercepts(self, phi: Floats) -> Floats:
        moments = self._moments
        return (
            self._means + moments.sum_y / moments.count - phi @ (self._means + moments.sum_x / moments.count)
        )

    def _choose_n_groups(self, max_groups: int, progress: bool) -> int:
        """Always from the recommended recipe's network, in which own lags cannot pass for groups."""
        require_whole("max_groups", max_groups, 2, algorithm.MAX_GROUPS)
        announce("Choosing the number of groups", show=progress)
        _, matrix = algorithm.first_step_matrix(self._moments, "nnls", algorithm.Recipe("recommended"))
        count = spectrum.count_groups(spectrum.normalised_network(matrix), max_groups)
        if count < 2:
            message = (
                "No second eigenvalue stands clear of the noise, so the panel shows no groups. Two are "
                "fitted, but they may be noise; more periods would help."
            )
            warnings.warn(message, IdentificationWarning, stacklevel=3)
        return max(count, 2)


def _checked_radius(ols_coefficients: Floats) -> float:
    radius = var.spectral_radius(ols_coefficients)
    if radius > NEAR_UNIT_ROOT:
        message = (
            f"The VAR's spectral radius is {radius:.3f}; the model needs it well below 1. If the series "
            "are prices or other levels, use returns, differences or log volatilities."
        )
        warnings.warn(message, AssumptionWarning, stacklevel=3)
    return radius


def _warn_if_unstable(instability: float) -> None:
    if instability > bootstrap.UNSTABLE:
        message = (
            f"The memberships are unstable: resampling the periods moves them {instability:.2f} times as far "
            "as units differ from one another. Do not interpret single units; try fewer groups, more "
            "periods or, if you have not, the recommended recipe."
        )
        warnings.warn(message, StabilityWarning, stacklevel=3)
