"""Our own test of spillovers, in a model that is not the paper's: does democracy follow the allies' past?

    y[i, t] = a y[i, t-1] + b income[i, t-1] + g allies[i, t-1] + country[i] + year[t] + e[i, t]

Here y is democracy, and `allies` is the mean of y over the countries that influence i. With seven periods
least squares is biased, for a (Nickell 1981) and for g. So the estimate of g is compared with its
distribution in panels that are rebuilt year by year with g = 0 and the residuals' signs drawn at random: a
recursive wild bootstrap. All countries of a bloc share a year's sign, which keeps the shocks that they share.

Arrays are years by draws by countries. The real panel is one draw.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from latentecon.numerics.arrays import Floats, Ints
from latentecon.replication.network_eb.names import YEARS
from latentecon.replication.simulation.streams import random_stream

LEVEL = 0.05
N_BOOTSTRAP, N_PANELS = 1999, 1000
SHARED_SHOCK_SD = 0.05  # of the index, whose errors have a standard deviation of about 0.2
# The true g, and the standard deviation of a shock to a whole bloc, in the panels that give size and power.
TRUTHS = {"0": (0.0, 0.0), "0, shared shocks": (0.0, SHARED_SHOCK_SD)} | {
    f"{g}": (g, 0.0) for g in (0.2, 0.4, 0.6)
}


@dataclass(frozen=True)
class AlliesPanel:
    """`democracy` starts one period before the lagged `income`. Each row of `weights` sums to one."""

    democracy: Floats
    income: Floats
    weights: Floats
    blocs: Ints

    def without_first_year(self) -> "AlliesPanel":
        return replace(self, democracy=self.democracy[1:], income=self.income[1:])

    def spillover(self) -> Floats:
        """The least-squares g of each draw."""
        lag = self.democracy[:-1]
        return _two_way_slopes(self.democracy[1:], lag, self.income, lag @ self.weights.T)[2]

    def null_draws(self, n_draws: int, rng: np.random.Generator) -> Floats:
        """Bootstrap estimates of g when it is 0: `n_draws` from one panel, or one from each of as many."""
        signs = rng.choice([-1.0, 1.0], (len(self.income), n_draws, self.blocs.max() + 1))
        return self._rebuilt(0.0, signs[..., self.blocs]).spillover()

    def simulated(
        self, spillover: float, shared_sd: float, n_draws: int, rng: np.random.Generator
    ) -> "AlliesPanel":
        """Panels like this one with a known g, independent errors, and a shock for each bloc and year."""
        signs = rng.choice([-1.0, 1.0], (len(self.income), n_draws, len(self.blocs)))
        shocks = rng.normal(0, shared_sd, (len(self.income), n_draws, self.blocs.max() + 1))
        return self._rebuilt(spillover, signs, shocks[..., self.blocs])

    def _rebuilt(self, spillover: float, signs: Floats, shocks: Floats | float = 0.0) -> "AlliesPanel":
        """From the real first year, and the fit without allies. Each country keeps its mean level."""
        outcome, lag, n_periods = self.democracy[1:], self.democracy[:-1], len(self.income)
        own_lag = without_nickell_bias(_two_way_slopes(outcome, lag, self.income)[0], n_periods)[:, None]
        net = outcome - own_lag * lag
        errors = _within(net - _two_way_slopes(net, self.income)[0][:, None] * self.income)
        allies = lag @ self.weights.T
        fitted = net - errors - spillover * (allies - _within(allies))
        # Removing a country's mean takes one of its periods' worth of variance.
        pushes = fitted + signs * errors * np.sqrt(n_periods / (n_periods - 1)) + shocks
        years = [np.broadcast_to(self.democracy[0], pushes[0].shape)]
        for push in pushes:
            from_allies = spillover * years[-1] @ self.weights.T if spillover else 0.0
            years.append(own_lag * years[-1] + from_allies + push)
        return replace(self, democracy=np.array(years))


def results(panel: AlliesPanel, seed: int) -> dict[str, Any]:
    """The test with its size and power, on all years and without the first, as plain values."""
    rng = random_stream(seed, "network_eb/allies")
    return {
        label: {
            "estimate": float(own.spillover()[0]),
            "pvalue": pvalue(own, rng),
            "rejections": {
                name: rejection_rate(own.simulated(*truth, N_PANELS, rng), rng)
                for name, truth in TRUTHS.items()
            },
        }
        for label, own in (("All years", panel), (f"Without {YEARS[0]}", panel.without_first_year()))
    }


def rejection_rate(panels: AlliesPanel, rng: np.random.Generator) -> float:
    """With one bootstrap draw from each panel, pooled (Giacomini, Politis and White 2013)."""
    estimates = panels.spillover()
    return float(np.mean(estimates > np.quantile(panels.null_draws(len(estimates), rng), 1 - LEVEL)))


def pvalue(panel: AlliesPanel, rng: np.random.Generator, n_bootstrap: int = N_BOOTSTRAP) -> float:
    """One-sided, since the paper's spillover is positive."""
    return float((1 + np.sum(panel.null_draws(n_bootstrap, rng) >= panel.spillover())) / (1 + n_bootstrap))


def without_nickell_bias(estimate: Floats, n_periods: int) -> Floats:
    """The a whose within estimate tends to `estimate`, by Nickell's (1981) formula for a stationary panel."""
    a = np.linspace(-0.9, 0.99, 190)
    h = 1 - (1 - a**n_periods) / (n_periods * (1 - a))
    bias = -(1 + a) / (n_periods - 1) * h / (1 - 2 * a * h / ((1 - a) * (n_periods - 1)))
    return np.asarray(np.interp(estimate, a + bias, a))


def _two_way_slopes(outcome: Floats, *columns: Floats) -> Floats:
    """Least squares with country and year effects, as slopes by draws."""
    within = [_within(column) for column in columns]
    products = [
        np.broadcast_arrays(*(np.einsum("tdi,tdi->d", x, z) for z in (*within, outcome))) for x in within
    ]
    moments = np.moveaxis(np.array(products), -1, 0)
    return np.asarray(np.linalg.solve(moments[..., :-1], moments[..., -1:])[..., 0].T)


def _within(values: Floats) -> Floats:
    values = values - values.mean(axis=0)
    return np.asarray(values - values.mean(axis=-1, keepdims=True))
