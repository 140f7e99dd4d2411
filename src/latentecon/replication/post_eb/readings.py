"""One replication of the evidence for how the paper was read."""

import numpy as np

from latentecon.post_eb.inference.standard_errors import known_prior_errors
from latentecon.post_eb.outcome.regression import IndexRegression
from latentecon.post_eb.paper import Estimator
from latentecon.post_eb.simulate import simulate_polynomial_model
from latentecon.post_eb.steps.alternatives import plug_in
from latentecon.replication.post_eb import nonparametric
from latentecon.replication.post_eb.designs import log_estimator
from latentecon.replication.post_eb.true_priors import Settings
from latentecon.shrinkage.measurement.models import NormalMeasurements
from latentecon.shrinkage.mixture.fit import fit_mixture
from latentecon.shrinkage.mixture.kernel import Kernel
from latentecon.shrinkage.mixture.transport import transport_multipliers

M, NOISE_SD = 10, 2.0
RATE, STEPS = 0.01, 10


def replicate(settings: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Columns are named "what|reading"."""
    n = settings["n"]
    row: dict[str, float] = {}
    for label, design in settings["candidates"].items():
        found = nonparametric.replicate(design | {"sizes": [n], "fitted_priors": ["npmle"]}, rng)
        row |= {f"beta{k}|{label}": found[f"npmle beta{k} {n}"] for k in range(3)}
        row[f"collinear|{label}"] = found[f"collinear {n}"]
    return row | _shrinkage(n, rng) | _probit(n, rng) | _algorithm(rng) | _sandwich(settings["log"], n, rng)


def _shrinkage(n: int, rng: np.random.Generator) -> dict[str, float]:
    """The slope of y on eq. 5, where the truth is 1."""
    panel = simulate_polynomial_model(rng.standard_normal(n), m=M, beta=(0, 1), noise_sd=NOISE_SD, seed=rng)
    x, y = panel.x.reshape(n, M), panel.y.reshape(n, M).mean(axis=1)
    noise = x.var(axis=1, ddof=1).mean()
    signal = x.mean(axis=1).var() - noise / M
    slope = np.polyfit(x.mean(axis=1), y, 1)[0]
    return {"eq5|printed": slope * (1 + noise / signal), "eq5|used": slope * (1 + noise / M / signal)}


def _probit(n: int, rng: np.random.Generator) -> dict[str, float]:
    """The slope of a probit on the posterior mean and of the proposed estimator, where the truth is 1."""
    unit, theta = np.repeat(np.arange(n), M), rng.standard_normal(n)
    x, latent = theta[unit] + rng.standard_normal((2, n * M)) * [[NOISE_SD], [1]]
    regression = IndexRegression(
        unit, (latent > 0).astype(float), np.ones((n * M, 1)), np.asarray, n, "probit"
    )
    estimator = Estimator(NormalMeasurements(unit, x[:, None]), regression, "normal")
    estimate = estimator.fit()
    naive = plug_in(estimator, estimate.first.posterior.means())(np.ones(n))
    return {"probit|printed": naive.params[0], "probit|used": estimate.params[0]}


def _algorithm(rng: np.random.Generator) -> dict[str, float]:
    """The change in mean log-likelihood from equal masses, in one printed step and in ten of ours."""
    values, grid = rng.normal(rng.uniform(-2, 2, 200)), np.linspace(-4, 4, 20)
    log_likelihood = -((values[:, None] - grid) ** 2) / 2
    kernel = Kernel.build(lambda rows, columns: log_likelihood[rows, columns], *log_likelihood.shape)
    weights, start = np.full(len(values), 1 / len(values)), np.full(len(grid), 1 / len(grid))
    multipliers = transport_multipliers(kernel, weights, start, 1e-9, sweeps=500)
    printed = start + RATE * (multipliers - multipliers.mean())
    ours = fit_mixture(kernel, weights, solver="transport", max_iterations=STEPS).probabilities
    gains = weights @ np.log([kernel.density(p) / kernel.density(start) for p in (printed, ours)]).T
    return {"algorithm|printed": gains[0], "algorithm|used": gains[1]}


def _sandwich(design: Settings, n: int, rng: np.random.Generator) -> dict[str, float]:
    estimator = log_estimator(design, n, rng)
    estimate = estimator.fit()
    standard_error = np.sqrt(known_prior_errors(estimator, estimate).covariance[0, 0])
    return {"sandwich|printed": standard_error, "sandwich|slope": estimate.params[0]}
