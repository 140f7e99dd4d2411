"""A family of priors is added with one file and one line, as docs/development.md says. This is that file."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

from latentecon import InputError, PostEB
from latentecon.numerics.newton import maximise, unit_scores
from latentecon.shrinkage.priors.families import FAMILIES
from latentecon.shrinkage.priors.protocol import PriorFamily
from latentecon.shrinkage.priors.quadrature import normal_rule, normalise


@dataclass(frozen=True)
class LogisticPrior:
    """The logistic distribution, for normal measurements. `point` holds its location and log scale."""

    point: np.ndarray
    converged: bool = True
    name = "logistic"

    @property
    def mean(self):
        return self.point[:1]

    @property
    def covariance(self):
        return np.array([[(np.pi * np.exp(self.point[1])) ** 2 / 3]])

    def density(self, theta):
        distance = np.abs(theta - self.point[0]) / np.exp(self.point[1])
        return np.exp(-distance - self.point[1]) / (1 + np.exp(-distance)) ** 2

    def _joint(self, signals, rows, breaks=None):
        """Nodes under each unit's likelihood, and the logs of their masses times the prior."""
        values, errors = signals.values[rows], np.sqrt(signals.noise[rows, 0])
        nodes, masses = normal_rule(1, None if breaks is None else (breaks[rows] - values) / errors)
        theta = values + errors * nodes[:, :, 0]
        return theta, np.log(masses * self.density(theta) + 1e-300)

    def posterior(self, signals, rows, breaks=None):
        theta, logs = self._joint(signals, rows, breaks)
        return theta[:, :, None], normalise(logs)

    def scores(self, signals):
        return (unit_scores(logliks(signals), self.point),)


def logliks(signals):
    return lambda point: logsumexp(LogisticPrior(point)._joint(signals, slice(None))[1], axis=1)


def fit_logistic(signals, weights, search):
    start = np.array([signals.values.mean(), np.log(signals.values.std() / 2)])
    return LogisticPrior(*maximise(logliks(signals), weights, start, limit=10.0))


@pytest.fixture
def rows(monkeypatch):
    monkeypatch.setitem(FAMILIES, "logistic", PriorFamily(fit_logistic, likelihoods=("normal",)))
    rng = np.random.default_rng(0)
    z, se = rng.normal(size=600), rng.uniform(0.4, 1, 600)
    theta = rng.logistic(1 + 0.5 * z, 0.6)
    return pd.DataFrame({"x": rng.normal(theta, se), "se": se, "z": z, "y": rng.normal(theta**2 + z)})


@pytest.mark.parametrize("recipe", ["paper", "recommended"])
def test_it_is_fitted_shown_and_gives_its_own_intervals(rows, recipe):
    model = PostEB.from_formula("y ~ I(theta**2) + z", rows, None, "x", prior="logistic", standard_error="se")
    fit = model.fit(recipe=recipe)
    assert abs(fit.params["I(theta ** 2)"] - 1) < 3 * fit.std_errors["I(theta ** 2)"] < 0.3
    assert np.exp(fit.prior.point[1]) == pytest.approx(0.6, rel=0.15)
    assert "logistic; mean" in str(fit.summary())
    assert "shrink" not in str(fit.summary())
    assert fit.plot().axes
    assert len(fit.tables()["prior"]) == 2
    middle = fit.effect_intervals(0.01).mean(axis=1)
    assert (middle - fit.posterior_means).abs().max() < 0.2 * fit.posterior_sd.max()


def test_its_intervals_are_those_of_bayes_rule(rows):
    fit = PostEB.from_formula("y ~ theta", rows, None, "x", prior="logistic", standard_error="se").fit()
    grid = np.linspace(-12, 14, 20_001)
    for unit in (0, rows.x.argmax(), rows.x.argmin()):
        cdf = np.cumsum(fit.prior.density(grid) * norm.pdf(grid, rows.x[unit], rows.se[unit]))
        exact = np.interp([0.025, 0.975], cdf / cdf[-1], grid)
        assert fit.effect_intervals().loc[unit].to_numpy() == pytest.approx(exact, abs=0.02)


def test_it_is_refused_for_a_likelihood_that_it_does_not_list(rows):
    with pytest.raises(InputError, match="prior must be"):
        PostEB.from_formula("y ~ theta", rows.assign(x=rows.x > 1), None, "x", "binomial", "logistic")
