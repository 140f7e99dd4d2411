"""Whether 95% intervals hold the true coefficients."""

from dataclasses import replace

import numpy as np

from latentecon.post_eb.inference.intervals import Uncertainty
from latentecon.post_eb.inference.standard_errors import (
    bootstrap_errors,
    known_prior_errors,
    stacked_errors,
)
from latentecon.post_eb.noise_corrected.least_squares import corrected_three_steps
from latentecon.post_eb.paper import Estimator
from latentecon.post_eb.steps.stages import Estimate
from latentecon.replication.post_eb.designs import (
    draw_polynomial,
    in_papers_order,
    log_estimator,
    logit_estimator,
    polynomial_stages,
)
from latentecon.replication.post_eb.true_priors import Settings
from latentecon.shrinkage.measurement.unbiased_powers import Polynomial
from latentecon.shrinkage.sample.occasions import Occasions


def replicate_parametric(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    if design["model"] == "polynomial":
        estimator = Estimator(*polynomial_stages(design, draw_polynomial(design, design["n"], rng)), "normal")
    else:
        estimator = {"log": log_estimator, "logit": logit_estimator}[design["model"]](
            design, design["n"], rng
        )
    estimate = estimator.fit()
    return _coverage(design, estimator, estimate, default=stacked_errors(estimator, estimate))


def replicate_bootstrap(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    panel = draw_polynomial(design, design["n"], rng)
    measurements, regression = polynomial_stages(design, panel)
    estimator = Estimator(measurements, regression, "npmle")
    estimate = estimator.fit()
    percentile = bootstrap_errors(estimator, estimate, design["n_draws"], rng)
    polynomial = Polynomial.of(regression.features, estimate.first.measured.signals.values)
    assert polynomial is not None
    unbiased = corrected_three_steps(
        measurements, regression, polynomial, Occasions.rows(panel.unit), estimator.sampling
    )
    default = replace(percentile, unbiased=unbiased)
    return _coverage(design, estimator, estimate, percentile=percentile, default=default)


def _coverage(
    design: Settings, estimator: Estimator, estimate: Estimate, **ours: Uncertainty
) -> dict[str, float]:
    row: dict[str, float] = {}
    for name, uncertainty in {"paper": known_prior_errors(estimator, estimate), **ours}.items():
        limits = uncertainty.intervals(estimate.params, 0.95)
        terms = {
            f"beta{k}": pair
            for k, pair in enumerate(zip(design["beta"], in_papers_order(limits, design), strict=True))
        }
        if "control_slope" in design:
            terms["alpha"] = (design["control_slope"], limits[-1])
        for term, (truth, (lower, upper)) in terms.items():
            row |= {
                f"{name} covered {term}": 100 * (lower <= truth <= upper),
                f"{name} length {term}": upper - lower,
            }
    return row
