"""The priors of Section 5.2. The paper names them; these definitions are ours."""

from typing import Any

import numpy as np
from scipy.special import betainc, ndtr

from latentecon.numerics.arrays import Floats

Settings = dict[str, Any]

# Skewed and Narrow are scale * Beta(A, B) + shift. Skewed has mean 0 and variance 2.1, like Uniform (1.3) and
# Bimodal (2.5), and was fixed before its results were seen. Narrow, with variance 0.5, strains the NPMLE.
A, B = 2, 8
SCALE_AND_SHIFT = {"Skewed": (12, -2.4), "Narrow": (6, -2)}


def draw_theta(design: Settings, n: int, rng: np.random.Generator) -> Floats:
    if design["prior"] == "Uniform":
        return rng.uniform(-design["uniform_limit"], design["uniform_limit"], n)
    if design["prior"] == "Bimodal":
        return rng.normal(design["bimodal_mode"] * rng.choice([-1, 1], n), design["bimodal_sd"])
    if design["prior"] in SCALE_AND_SHIFT:
        scale, shift = SCALE_AND_SHIFT[design["prior"]]
        return scale * rng.beta(A, B, n) + shift
    return rng.normal(0, design["prior_sd"], n)


def distribution_function(design: Settings, points: Floats) -> Floats:
    if design["prior"] == "Uniform":
        return np.clip((points / design["uniform_limit"] + 1) / 2, 0, 1)
    if design["prior"] == "Bimodal":
        mode, sd = design["bimodal_mode"], design["bimodal_sd"]
        return (ndtr((points - mode) / sd) + ndtr((points + mode) / sd)) / 2
    scale, shift = SCALE_AND_SHIFT[design["prior"]]
    return betainc(A, B, np.clip((points - shift) / scale, 0, 1))


def described(design: Settings) -> str:
    if design["prior"] == "Uniform":
        return f"Uniform is U(−{design['uniform_limit']:g}, {design['uniform_limit']:g})."
    if design["prior"] == "Bimodal":
        return (
            f"Bimodal is an even mix of normals at ±{design['bimodal_mode']:g} with standard deviation "
            f"{design['bimodal_sd']:g}."
        )
    scale, shift = SCALE_AND_SHIFT[design["prior"]]
    return f"{design['prior']} is {scale} Beta({A}, {B}) − {-shift}, which is our own choice."
