"""The models of Section 5: a sample of each, and its estimator.

Every estimator here orders its coefficients as the functions of theta, the intercept, then the control.
"""

from dataclasses import replace

import numpy as np

from latentecon.numerics.arrays import Floats, Ints
from latentecon.post_eb.outcome.regression import AdditiveRegression, IndexRegression
from latentecon.post_eb.paper import Estimator
from latentecon.post_eb.simulate import (
    SimulatedPanel,
    simulate_log_model,
    simulate_logit_model,
    simulate_polynomial_model,
)
from latentecon.replication.post_eb.true_priors import Settings, draw_theta
from latentecon.shrinkage.measurement.models import BinomialMeasurements, NormalMeasurements


def in_papers_order(params: Floats, design: Settings) -> Floats:
    """beta0, beta1 and so on, along the first axis."""
    k = len(design["beta"]) - 1
    return params[[k, *range(k)]]


def _counts(design: Settings, m: int, n: int, rng: np.random.Generator) -> Ints:
    """Unequal counts are uniform from 1 to 2m - 1."""
    return rng.integers(1, 2 * m, n) if design.get("unequal") else np.full(n, m)


def log_estimator(design: Settings, n: int, rng: np.random.Generator) -> Estimator:
    trials = _counts(design, design["trials"], n, rng)
    theta = rng.beta(design["prior"][0], design["prior"][1], n)
    panel = simulate_log_model(
        theta, trials=trials, beta=design["beta"], error_sd=design["error_sd"], seed=rng
    )
    regression = AdditiveRegression(panel.unit, panel.y, np.ones((n, 1)), np.log, n)
    return Estimator(BinomialMeasurements(panel.unit, panel.x, trials.astype(float)), regression, "beta")


def logit_estimator(design: Settings, n: int, rng: np.random.Generator) -> Estimator:
    theta, m = rng.normal(0, design["prior_sd"], n), _counts(design, design["m"], n, rng)
    panel = simulate_logit_model(theta, m=m, beta=design["beta"], noise_sd=design["noise_sd"], seed=rng)
    regression = IndexRegression(panel.unit, panel.y, np.ones((len(panel.y), 1)), np.asarray, n, "logit")
    return Estimator(NormalMeasurements(panel.unit, panel.x[:, None]), regression, "normal")


def draw_polynomial(design: Settings, n: int, rng: np.random.Generator) -> SimulatedPanel:
    theta = draw_theta(design, n, rng)
    shared = {name: design[name] for name in ("beta", "control_slope", "noise_sd", "error_sd")}
    panel = simulate_polynomial_model(theta, m=_counts(design, design["m"], n, rng), seed=rng, **shared)
    if design["measurement_mean"] == "zero":
        panel = replace(panel, x=panel.x - theta[panel.unit])
    if design.get("shock_sd"):
        shocks = design["shock_sd"] * (rng.standard_exponential(n) - 1)
        panel = replace(panel, y=panel.y + shocks[panel.unit])
    return panel


def polynomial_stages(
    design: Settings, panel: SimulatedPanel
) -> tuple[NormalMeasurements, AdditiveRegression]:
    def powers(theta: Floats) -> Floats:
        return np.array([theta[:, 0] ** k for k in range(1, len(design["beta"]))]).T

    controls = np.column_stack([np.ones(len(panel.y)), np.asarray(panel.z)])
    regression = AdditiveRegression(panel.unit, panel.y, controls, powers, len(panel.theta))
    return NormalMeasurements(panel.unit, panel.x[:, None]), regression
