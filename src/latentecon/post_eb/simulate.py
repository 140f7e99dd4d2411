"""Draws from the models of the paper's Section 5. The defaults are its values, where it gives them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import expit

from latentecon.errors import InputError
from latentecon.inputs.arguments import Seed, random_generator
from latentecon.numerics.arrays import Floats, Ints

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class SimulatedPanel:
    """Each unit's true `theta`, and for each row its unit, measurement x, outcome y and control z."""

    theta: Floats
    unit: Ints
    x: Floats
    y: Floats
    z: Floats | None = None

    def to_frame(self) -> "pd.DataFrame":
        """Return the rows as `PostEB.from_formula` takes them."""
        import pandas as pd

        control = {} if self.z is None else {"z": self.z}
        return pd.DataFrame({"unit": self.unit, "x": self.x, "y": self.y, **control})


def _rows(theta: Floats, m: int | Ints) -> Ints:
    if np.ndim(theta) != 1 or np.shape(m) not in ((), np.shape(theta)) or np.min(m) < 1:
        raise InputError("Give a vector theta, and m as one positive count or one for each unit.")
    return np.repeat(np.arange(len(theta)), m)


def simulate_log_model(
    theta: Floats,
    *,
    trials: int | Ints = 10,
    beta: tuple[float, float] = (1.0, 5.0),
    error_sd: float = 1.5,
    seed: Seed = 0,
) -> SimulatedPanel:
    """Section 5.1.1: x ~ Binomial(trials, theta) and y = beta0 + beta1 log(theta) + e, once per unit."""
    rng = random_generator(seed)
    _rows(theta, trials)
    if not 0 < np.min(theta) <= np.max(theta) <= 1:
        raise InputError("theta is a probability here, so it must be above 0 and at most 1.")
    successes = rng.binomial(trials, theta).astype(np.float64)
    outcome = beta[0] + beta[1] * np.log(theta) + error_sd * rng.standard_normal(len(theta))
    return SimulatedPanel(theta, np.arange(len(theta)), successes, outcome)


def simulate_logit_model(
    theta: Floats,
    *,
    m: int | Ints = 10,
    beta: tuple[float, float] = (-2.0, 2.4),
    noise_sd: float = 2.0,
    seed: Seed = 0,
) -> SimulatedPanel:
    """Section 5.1.2: x ~ N(theta, noise_sd^2) and P(y = 1) = logistic(beta0 + beta1 theta), m times each."""
    rng, unit = random_generator(seed), _rows(theta, m)
    measurement = theta[unit] + noise_sd * rng.standard_normal(len(unit))
    outcome = rng.random(len(unit)) < expit(beta[0] + beta[1] * theta)[unit]
    return SimulatedPanel(theta, unit, measurement, outcome.astype(np.float64))


def simulate_polynomial_model(
    theta: Floats,
    *,
    m: int | Ints = 15,
    beta: tuple[float, ...] = (1.0, 5.0, 2.0),
    control_slope: float = 1.2,
    noise_sd: float = 3.0,
    error_sd: float = 2.0,
    seed: Seed = 0,
) -> SimulatedPanel:
    """Section 5.2: x ~ N(theta, noise_sd^2) and y = sum_k beta_k theta^k + alpha z + e, z standard normal."""
    rng, unit = random_generator(seed), _rows(theta, m)
    noise, control, error = rng.standard_normal((3, len(unit)))
    outcome = np.polyval(beta[::-1], theta)[unit] + control_slope * control + error_sd * error
    return SimulatedPanel(theta, unit, theta[unit] + noise_sd * noise, outcome, control)
