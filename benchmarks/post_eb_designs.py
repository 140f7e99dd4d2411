"""Designs for the coverage of `PostEB`: the paper's, and ones that break its assumptions as real data do."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from latentecon.post_eb import simulate_log_model, simulate_logit_model, simulate_polynomial_model

Random = np.random.Generator
SQUARE = "I(theta ** 2)"
QUADRATIC = "y ~ theta + I(theta**2)"
ROWS = {"unit": "unit", "measurement": "x"}
ESTIMATES = {"measurement": "x", "standard_error": "se"}


@dataclass(frozen=True)
class Design:
    """`truth` holds the coefficients that are judged; the last is the one that the table shows in full."""

    label: str
    draw: Callable[[Random], pd.DataFrame]
    formula: str
    truth: Mapping[str, float]
    options: dict[str, Any] = field(default_factory=lambda: ROWS)
    obeys_paper: bool = False


def _polynomial(prior: str, rng: Random, n: int = 1000) -> pd.DataFrame:
    theta = {
        "Uniform": rng.uniform(-2, 2, n),
        "Bimodal": rng.normal(rng.choice([-1.5, 1.5], n), 0.5),
        "Narrow": 6 * rng.beta(2, 8, n) - 2,
    }[prior]
    return simulate_polynomial_model(theta, seed=rng).to_frame()


def _log(rng: Random) -> pd.DataFrame:
    return simulate_log_model(rng.beta(2, 7, 1000), seed=rng).to_frame()


def _logit(rng: Random) -> pd.DataFrame:
    return simulate_logit_model(rng.normal(0, 4, 1000), seed=rng).to_frame()


def _quadratic(theta: np.ndarray, noise_sd: Any, m: int, rng: Random) -> pd.DataFrame:
    unit = np.repeat(np.arange(len(theta)), m)
    x = rng.normal(theta[unit], np.broadcast_to(noise_sd, len(theta))[unit])
    return pd.DataFrame({"unit": unit, "x": x, "y": rng.normal((theta + theta**2 / 2)[unit])})


def _small(rng: Random) -> pd.DataFrame:
    return _quadratic(rng.normal(size=400), 2, 8, rng)


def _heavy_tails(rng: Random) -> pd.DataFrame:
    return _quadratic(rng.standard_t(3, 1000) / np.sqrt(3), 2, 10, rng)


def _unequal_noise(rng: Random) -> pd.DataFrame:
    return _quadratic(rng.normal(size=1000), 2 * rng.lognormal(-0.25, 0.5, 1000), 10, rng)


def _rising_noise(rng: Random) -> pd.DataFrame:
    theta = rng.normal(size=1000)
    return _quadratic(theta, 2 * np.exp(0.35 * theta - 0.12), 10, rng)


def _rising_noise_logit(rng: Random) -> pd.DataFrame:
    unit = np.repeat(np.arange(600), 10)
    theta = rng.normal(size=600)[unit]
    x = rng.normal(theta, 2 * np.exp(0.35 * theta - 0.12))
    return pd.DataFrame({"unit": unit, "x": x, "y": rng.random(6000) < expit(theta)})


def _same_rows(rng: Random) -> pd.DataFrame:
    unit = np.repeat(np.arange(1000), 20)
    theta, ability = rng.normal(0, 0.2, 1000)[unit], rng.normal(size=len(unit))
    return pd.DataFrame({"unit": unit, "x": theta + ability, "y": rng.normal(theta + ability / 2, 0.87)})


def _same_rows_probit(rng: Random) -> pd.DataFrame:
    """Ability and luck have variance one together, so the probit on theta alone has slope one."""
    unit = np.repeat(np.arange(600), rng.integers(8, 25, 600))
    theta, ability = rng.normal(0, 0.5, 600)[unit], rng.normal(size=len(unit))
    passed = rng.normal(0.5 + theta + 0.6 * ability, 0.8) > 0
    return pd.DataFrame({"unit": unit, "x": theta + 1.5 * ability, "y": passed})


def _precision(rng: Random, n: int = 1000) -> tuple[np.ndarray, np.ndarray]:
    size = rng.normal(size=n)
    return 0.5 * size + np.exp(0.2 * size) * rng.normal(0, 0.8, n), 0.7 * np.exp(0.5 * size)


def _estimates(rng: Random) -> pd.DataFrame:
    theta, se = _precision(rng)
    return pd.DataFrame({"x": rng.normal(theta, se), "se": se, "y": rng.normal(theta + theta**2 / 2)})


def _estimates_logit(rng: Random) -> pd.DataFrame:
    theta, se = _precision(rng)
    return pd.DataFrame({"x": rng.normal(theta, se), "se": se, "y": rng.random(1000) < expit(theta)})


def _classrooms(rng: Random, n: int = 600) -> pd.DataFrame:
    """Each class's shock enters its scores and its outcomes."""
    room = np.repeat(np.arange(3 * n), 12)
    theta, shock = rng.normal(0, 0.2, n)[room // 3], rng.normal(0, 0.2, 3 * n)[room]
    x, y = rng.normal(theta + shock, 0.6), rng.normal(theta + shock / 2, 0.6)
    return pd.DataFrame({"unit": room // 3, "year": room % 3, "x": x + 0.3 * (room % 3), "y": y})


def _one_cell(rng: Random) -> pd.DataFrame:
    unit, size = np.repeat(np.arange(300), 20), rng.integers(15, 30, 300)
    theta = rng.normal(-0.04 * (size - 22), 0.5)
    x, y = rng.normal(theta[unit]), rng.normal((theta - 0.05 * size)[unit])
    return pd.DataFrame({"unit": unit, "size": size[unit] + (np.arange(6000) == 0), "x": x, "y": y})


def _scaled(rng: Random) -> pd.DataFrame:
    theta = rng.normal(0, 2, 1000)
    return pd.DataFrame({"x": rng.normal(theta, 2), "se": 2.0, "y": rng.normal(theta / 2)})


def _unequal_errors(rng: Random) -> pd.DataFrame:
    theta, se = rng.normal(size=600), rng.lognormal(0.3, 1, 600)
    x, y = rng.normal(theta, se), rng.normal(theta, 0.5)
    return pd.DataFrame({"x": x, "se": se, "group": np.arange(600) % 10, "y": y})


def _schools(rng: Random) -> pd.DataFrame:
    """Good teachers sort into good schools, and the slope differs from school to school."""
    unit = np.repeat(np.arange(480), rng.integers(5, 25, 480))
    school, (quality, slope) = unit // 6, rng.normal(size=(2, 80))
    theta, ability = (rng.normal(0, 0.5, 480)[unit] + quality[school] / 2), rng.normal(size=len(unit))
    y = rng.normal((1 + 0.3 * slope[school]) * theta + quality[school] + ability / 2)
    return pd.DataFrame({"unit": unit, "school": school, "x": theta + ability, "y": y})


def _weighted(rng: Random) -> pd.DataFrame:
    """Half of the population has slope 0.5 and half 1.5, but the latter is four fifths of the sample."""
    unit, steep = np.repeat(np.arange(800), 8), rng.random(800) < 0.8
    theta = rng.normal(size=800)
    x, y = rng.normal(theta[unit], 2), rng.normal(((0.5 + steep) * theta)[unit])
    return pd.DataFrame({"unit": unit, "w": np.where(steep, 1.0, 4.0)[unit], "x": x, "y": y})


def _poisson(rng: Random) -> pd.DataFrame:
    size = rng.normal(size=800)
    theta, years = rng.lognormal(-0.25 * size, 0.5), 8 * np.exp(0.7 * size)
    return pd.DataFrame(
        {"x": rng.poisson(theta * years), "years": years, "y": rng.normal(np.log(theta), 0.5)}
    )


def _threshold(rng: Random) -> pd.DataFrame:
    theta = (rng.gamma(4, size=1000) - 4) / 2
    return pd.DataFrame({"x": rng.normal(theta, 0.6), "se": 0.6, "y": rng.normal(1.0 * (theta < -0.8), 0.5)})


PAPERS = {"Intercept": 1, "z": 1.2, "theta": 5, SQUARE: 2}
CURVED, LINE = {"Intercept": 0, "theta": 1, SQUARE: 0.5}, {"theta": 1}

DESIGNS = {
    **{
        prior.lower(): Design(
            f"Paper: {prior}",
            partial(_polynomial, prior),
            QUADRATIC + " + z",
            PAPERS,
            obeys_paper=True,
        )
        for prior in ("Uniform", "Bimodal", "Narrow")
    },
    "log": Design(
        "Paper: log",
        _log,
        "y ~ log(theta)",
        {"Intercept": 1, "log(theta)": 5},
        ROWS | {"likelihood": "binomial", "trials": 10},
        obeys_paper=True,
    ),
    "logit": Design(
        "Paper: logit",
        _logit,
        "y ~ theta",
        {"Intercept": -2, "theta": 2.4},
        ROWS | {"link": "logit"},
        obeys_paper=True,
    ),
    "small": Design("400 units, 8 rows each", _small, QUADRATIC, CURVED, obeys_paper=True),
    "same_rows": Design("Score and outcome on the same rows", _same_rows, "y ~ theta", LINE),
    "probit": Design(
        "The same, probit",
        _same_rows_probit,
        "y ~ theta",
        {"Intercept": 0.5, "theta": 1},
        ROWS | {"link": "probit"},
    ),
    "heavy_tails": Design("Heavy tails (t, 3 degrees)", _heavy_tails, QUADRATIC, CURVED),
    "unequal_noise": Design("Unequal noise", _unequal_noise, QUADRATIC, CURVED),
    "rising_noise": Design("Noise rises with theta", _rising_noise, QUADRATIC, CURVED),
    "rising_noise_logit": Design(
        "Noise rises with theta, logit",
        _rising_noise_logit,
        "y ~ theta",
        {"Intercept": 0, "theta": 1},
        ROWS | {"link": "logit"},
    ),
    "classrooms": Design(
        "Classroom shocks, `occasion`", _classrooms, "y ~ theta", LINE, ROWS | {"occasion": "year"}
    ),
    "one_cell": Design(
        "One changed cell in a control",
        _one_cell,
        "y ~ theta + size",
        {"size": -0.05, "theta": 1},
        obeys_paper=True,
    ),
    "scale": Design(
        "`scale(theta)`", _scaled, "y ~ scale(theta)", {"scale(theta)": 1}, ESTIMATES, obeys_paper=True
    ),
    "unequal_errors": Design(
        "Unequal standard errors, with controls",
        _unequal_errors,
        "y ~ theta + C(group)",
        LINE,
        ESTIMATES,
        obeys_paper=True,
    ),
    "precision": Design("Precision predicts theta", _estimates, QUADRATIC, CURVED, ESTIMATES),
    "precision_logit": Design(
        "The same, logit",
        _estimates_logit,
        "y ~ theta",
        {"Intercept": 0, "theta": 1},
        ESTIMATES | {"link": "logit"},
    ),
    "schools": Design(
        "School effects, `cluster`", _schools, "y ~ theta | school", LINE, ROWS | {"cluster": "school"}
    ),
    "weights": Design(
        "Stratified sample, `weights`",
        _weighted,
        "y ~ theta",
        LINE,
        ROWS | {"weights": "w"},
        obeys_paper=True,
    ),
    "poisson": Design(
        "Poisson, log-normal rates that follow exposure",
        _poisson,
        "y ~ log(theta)",
        {"Intercept": 0, "log(theta)": 1},
        {"measurement": "x", "likelihood": "poisson", "exposure": "years"},
    ),
    "threshold": Design(
        "Threshold, skewed effects",
        _threshold,
        "y ~ I(theta < -0.8)",
        {"Intercept": 0, "I(theta < -0.8)": 1},
        ESTIMATES,
        obeys_paper=True,
    ),
}
