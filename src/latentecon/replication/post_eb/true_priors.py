"""The priors of Section 5.2. The paper names them; these definitions are ours."""

from typing import Any

import numpy as np
from scipy.special import betainc, ndtr

from latentecon.numerics.arrays import Floats

Settings = dict[str, Any]

# Skewed is SCALE * Beta(A, B) + SHIFT.
A, B, SCALE, SHIFT = 2, 8, 6, -2


def draw_theta(design: Settings, n: int, rng: np.random.Generator) -> Floats:
    if design["prior"] == "Uniform":
        return rng.uniform(-design["uniform_limit"], design["uniform_limit"], n)
    if design["prior"] == "Bimodal":
        return rng.normal(design["bimodal_mode"] * rng.choice([-1, 1], n), design["bimodal_sd"])
    if design["prior"] == "Skewed":
        return SCALE * rng.beta(A, B, n) + SHIFT
    return rng.normal(0, design["prior_sd"], n)


def distribution_function(design: Settings, points: Floats) -> Floats:
    if design["prior"] == "Uniform":
        return np.clip((points / design["uniform_limit"] + 1) / 2, 0, 1)
    if design["prior"] == "Bimodal":
        mode, sd = design["bimodal_mode"], design["bimodal_sd"]
        return (ndtr((points - mode) / sd) + ndtr((points + mode) / sd)) / 2
    return betainc(A, B, np.clip((points - SHIFT) / SCALE, 0, 1))


def described(design: Settings) -> str:
    if design["prior"] == "Uniform":
        return f"Uniform is U(−{design['uniform_limit']:g}, {design['uniform_limit']:g}) (calibrated)."
    if design["prior"] == "Bimodal":
        return (
            f"Bimodal is an even mix of normals at ±{design['bimodal_mode']:g} with standard deviation "
            f"{design['bimodal_sd']:g} (calibrated)."
        )
    return f"Skewed is {SCALE} Beta({A}, {B}) − {-SHIFT}, which is our own choice."
