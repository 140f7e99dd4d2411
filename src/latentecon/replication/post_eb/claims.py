"""The measures of the paper's claims, under the keys of resources/post_eb/claims.yaml."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.special import ndtri

from latentecon.numerics.arrays import Floats
from latentecon.replication.claims import Measure, Measures
from latentecon.replication.comparisons import is_stated
from latentecon.replication.post_eb.comparisons import STATED_DESIGN
from latentecon.replication.post_eb.errors import by_prior
from latentecon.replication.post_eb.true_priors import Settings
from latentecon.replication.summaries import column, mean, median, standard_deviation

SMALL, LARGE = 500, 2000
STATED_MODELS: dict[str, Settings] = {
    "log": {"prior": [2.0, 7.0], "trials": 10, "beta": [1.0, 5.0], "error_sd": 1.5},
    "logit": {"prior_sd": 4.0, "m": 10, "beta": [-2.0, 2.4]},
}


def parametric_measures(model: str, rows: pd.DataFrame, settings: Settings) -> Measures:
    """`model` is "log" or "logit"."""

    def errors(estimator: str, k: int, n: int) -> Floats:
        return column(rows, f"{estimator} beta{k} {n}") - float(settings["beta"][k])

    small, large = (
        np.array([mean(errors("proposed", k, n) ** 2).value for k in (0, 1)]) for n in (SMALL, LARGE)
    )
    values = {
        "consistent": (large / small).max(),
        "normal": np.min([_normal_correlation(errors("proposed", k, LARGE)) for k in (0, 1)]),
        "naive": _bias_over_spread(errors("naive", 1, LARGE)),
    }
    stated = is_stated(settings, STATED_MODELS[model])
    return {f"{model}_{key}": Measure(value, paper_settings=stated) for key, value in values.items()}


def nonparametric_measures(rows: pd.DataFrame, settings: Settings) -> Measures:
    cells = list(product(by_prior(rows).values(), range(3)))
    small, large = (
        np.array([median(column(own, f"npmle beta{k} {n}") ** 2).value for own, k in cells])
        for n in (SMALL, LARGE)
    )
    biases = [_bias_over_spread(column(own, f"normal beta{k} {LARGE}")) for own, k in cells]
    stated = is_stated(settings, STATED_DESIGN | {"measurement_mean": "theta"})
    return {
        "npmle_consistent": Measure((large / small).max(), paper_settings=stated),
        "misspecified": Measure(np.max(biases), paper_settings=stated),
    }


def prose_measures(readings: pd.DataFrame) -> Measures:
    """From the evidence's replications, in which both slopes are truly 1."""
    linear, probit = (mean(column(readings, name) - 1) for name in ("eq5|used", "probit|printed"))
    claimed, actual = (
        mean(column(readings, "sandwich|printed")),
        standard_deviation(column(readings, "sandwich|slope")),
    )
    return {
        "linear": Measure(abs(linear.value) / linear.mc_se),
        "probit": Measure(abs(probit.value) / probit.mc_se),
        "sandwich": Measure(claimed.value / actual.value),
    }


def _bias_over_spread(errors: Floats) -> float:
    return abs(mean(errors).value) / standard_deviation(errors).value


def _normal_correlation(values: Floats) -> float:
    ordered = np.sort(values[~np.isnan(values)])
    if len(ordered) < 2:
        return np.nan
    return float(np.corrcoef(ordered, ndtri((np.arange(len(ordered)) + 0.5) / len(ordered)))[0, 1])
