"""The periods that a VAR is fitted to: all of a panel, a half of it, or a bootstrap draw."""

from functools import cached_property
from typing import Any

import numpy as np

from latentecon.mmnar.autoregression import ridge, var
from latentecon.mmnar.autoregression.decomposition import variance_shares
from latentecon.numerics.arrays import Bools, Floats


class Sample:
    """Rows of regressors (Y[t-1], ..., Y[t-p]) and of Y[t]. Each first step is computed once."""

    def __init__(self, lagged: Floats, current: Floats) -> None:
        self.lagged, self.current = lagged, current
        self._coefficients: dict[str, Floats] = {}
        self._covariances: dict[str, Floats] = {}
        self._shock_networks: dict[tuple[str, int], Floats] = {}

    @classmethod
    def of_panel(cls, panel: Floats, lags: int = 1) -> "Sample":
        past = [panel[lags - lag : -lag] for lag in range(1, lags + 1)]
        return cls(past[0] if lags == 1 else np.hstack(past), panel[lags:])

    def __len__(self) -> int:
        return len(self.current)

    def rows(self, rows: Any) -> "Sample":
        return Sample(self.lagged[rows], self.current[rows])

    @cached_property
    def moments(self) -> var.Moments:
        return var.Moments.of_pairs(self.lagged, self.current)

    @cached_property
    def varies_in_both_halves(self) -> Bools:
        """By series."""
        varies = [
            (np.ptp(part, axis=0) > 1e-6 * self.moments.scales()).reshape(-1, self.current.shape[1])
            for part in np.array_split(self.lagged, 2)
        ]
        return np.logical_and.reduce(np.vstack(varies))

    @cached_property
    def halves(self) -> list["Sample"]:
        """The earlier and the later periods, of the series that vary in both."""
        lagged, current, kept = self.lagged, self.current, self.varies_in_both_halves
        if not kept.all():
            lagged, current = lagged[:, np.resize(kept, lagged.shape[1])], current[:, kept]
        return list(map(Sample, np.array_split(lagged, 2), np.array_split(current, 2)))

    def identifies(self, first_step: str) -> bool:
        n_regressors, n_series = self.lagged.shape[1], self.current.shape[1]
        if not (n_series and self.moments.scales().all()):
            return False
        if var.UNRESTRICTED[first_step] == "ridge":
            return len(self) >= n_regressors // n_series + 2
        return len(self) >= n_regressors + 2 and self._unexplained.min() >= var.COLLINEAR

    @cached_property
    def _unexplained(self) -> Floats:
        return var.unexplained_shares(self.moments.correlations()[0])

    def halves_identify(self, first_step: str) -> bool:
        """Whether each half of the periods has a VAR of its own."""
        enough_series = self.varies_in_both_halves.sum() >= 2
        return bool(enough_series) and all(half.identifies(first_step) for half in self.halves)

    def coefficients(self, first_step: str) -> Floats:
        """Phi, N x Np."""
        if first_step not in self._coefficients:
            self._coefficients[first_step] = (
                ridge.coefficients(self.moments, self.current.var(axis=0), non_negative=first_step != "ridge")
                if var.UNRESTRICTED[first_step] == "ridge"
                else var.coefficients(self.moments, first_step)
            )
        return self._coefficients[first_step]

    def links(self, first_step: str) -> Floats:
        """Phi summed over the lags, for series of unit variance."""
        scales = self.moments.scales()[: self.current.shape[1]]
        return var.by_lag(self.coefficients(first_step)).sum(axis=0) * np.outer(1 / scales, scales)

    def shocks(self, first_step: str) -> Floats:
        """The VAR's residuals."""
        shocks = self.lagged @ self.coefficients(first_step).T
        np.subtract(self.current, shocks, out=shocks)
        shocks -= shocks.mean(axis=0)
        return shocks

    def shock_covariance(self, first_step: str) -> Floats:
        if first_step not in self._covariances:
            shocks = self.shocks(first_step)
            # The floor keeps a series that its past determines, such as a trend, from dividing by zero.
            floor = 1e-20 * self.moments.scales()[: shocks.shape[1]] ** 2
            self._covariances[first_step] = shocks.T @ shocks / len(shocks) + np.diag(floor)
        return self._covariances[first_step]

    def shock_correlations(self, first_step: str) -> Floats:
        covariance = self.shock_covariance(first_step)
        deviations = np.sqrt(np.diag(covariance))
        return covariance / np.outer(deviations, deviations)

    def shock_network(self, first_step: str, horizon: int) -> Floats:
        """The table of connectedness, as shares, without its diagonal."""
        if (first_step, horizon) not in self._shock_networks:
            shares = variance_shares(
                self.coefficients(first_step), self.shock_covariance(first_step), horizon
            )
            np.fill_diagonal(shares, 0)
            self._shock_networks[first_step, horizon] = shares
        return self._shock_networks[first_step, horizon]
