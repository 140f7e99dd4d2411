"""The measures of the paper's claims, under the keys of resources/post_eb/claims.yaml."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import ndtri

from latentecon.numerics.arrays import Floats
from latentecon.replication.exhibits.strips import Strips
from latentecon.replication.post_eb.comparisons import STATED_DESIGN
from latentecon.replication.post_eb.evidence_choices import LARGE, SMALL, noise_finding, npmle_finding
from latentecon.replication.post_eb.true_priors import Settings
from latentecon.replication.scoring.claims import Measures
from latentecon.replication.scoring.comparisons import is_stated
from latentecon.replication.scoring.resampling import simulated_measures, with_findings
from latentecon.replication.simulation.summaries import column, columns_of, mean, median, standard_deviation

FEWEST_READINGS = 100  # a bias of three Monte Carlo standard errors is too loose a test with fewer
STATED_MODELS: dict[str, Settings] = {
    "log": {"prior": [2.0, 7.0], "trials": 10, "beta": [1.0, 5.0], "error_sd": 1.5},
    "logit": {"prior_sd": 4.0, "m": 10, "beta": [-2.0, 2.4]},
}


def parametric_measures(model: str, rows: pd.DataFrame, settings: Settings) -> Measures:
    """`model` is "log" or "logit". Each estimator is the placebo for the claim about the other."""

    def values(sample: pd.DataFrame, proposed: str = "proposed", naive: str = "naive") -> dict[str, float]:
        def errors(estimator: str, k: int, n: int) -> Floats:
            return column(sample, f"{estimator} beta{k} {n}") - float(settings["beta"][k])

        found = {
            f"{model}_consistent": _mse_ratio(sample, proposed, settings["beta"]),
            f"{model}_naive": _bias_over_spread(errors(naive, 1, LARGE)),
        }
        if proposed == "proposed":
            found[f"{model}_normal"] = np.min(
                [_normal_correlation(errors(proposed, k, LARGE)) for k in (0, 1)]
            )
        return found

    exchanged = partial(values, proposed="naive", naive="proposed")
    measures = simulated_measures(
        values, rows, stated=is_stated(settings, STATED_MODELS[model]), control=exchanged
    )
    findings = {
        f"{model}_{key}": f"In the {model} model a slope of {settings['beta'][1]:g} comes out at "
        f"{mean(column(rows, f'{estimator} beta1 {LARGE}')).value:.2f} on average."
        for key, estimator in (("naive", "naive"), ("consistent", "proposed"))
    }
    return with_findings(measures, **findings)


def _mse_ratio(rows: pd.DataFrame, estimator: str, truth: list[float]) -> float:
    """At the large n over that at the small, for the worse coefficient."""
    small, large = (
        [mean((column(rows, f"{estimator} beta{k} {n}") - b) ** 2).value for k, b in enumerate(truth)]
        for n in (SMALL, LARGE)
    )
    return float(np.divide(large, small).max())


def with_our_choices(measures: Measures, family: pd.DataFrame, noise: pd.DataFrame) -> Measures:
    """Add what hangs on the prior's family in the log model, and on the noise in the logit."""
    truth = STATED_MODELS["log"]["beta"]
    with_npmle = simulated_measures(
        lambda sample: {"log_npmle": _mse_ratio(sample, "npmle", truth)},
        family,
        stated=len(family) >= FEWEST_READINGS,
    )
    return with_findings(
        measures | with_npmle,
        log_npmle=npmle_finding(family, truth[1]),
        logit_naive=f"{measures['logit_naive'].finding} {noise_finding(noise)}",
    )


def slope_strips(rows: pd.DataFrame, settings: Settings, n: int) -> Strips:
    labels = {"naive": "The naive regression", "proposed": "The paper's estimator"}
    draws = {label: column(rows, f"{name} beta1 {n}").tolist() for name, label in labels.items()}
    axis = f"Slope of a logit, in simulated samples of {n:,}"
    return Strips("Which estimator finds the true slope?", axis, draws, {"The truth": settings["beta"][1]})


def nonparametric_measures(rows: pd.DataFrame, settings: Settings) -> Measures:
    """Each prior is the placebo for the claim about the other."""
    stated = is_stated(settings, STATED_DESIGN | {"measurement_mean": "theta"})
    exchanged = partial(_prior_values, right="normal", wrong="npmle")
    measures = simulated_measures(_prior_values, rows, stated=stated, control=exchanged)
    finding = (
        f"At n = {LARGE} the largest bias is {measures['misspecified'].value:.1f} standard deviations under "
        f"a normal prior that is wrong, and {exchanged(rows)['misspecified']:.1f} under the nonparametric "
        "one."
    )
    wrong, flexible = (_largest_bias(rows, prior) for prior in ("normal", "npmle"))
    reduced = (
        f"The nonparametric prior cuts the largest bias of a coefficient from {wrong:.2f} to {flexible:.2f} "
        f"at n = {LARGE}, and so leaves {flexible / wrong:.0%} of it."
    )
    return with_findings(measures, misspecified=finding, npmle_reduces=reduced)


def _errors(rows: pd.DataFrame, fitted: str, n: int) -> list[Floats]:
    """Of each coefficient, under each true prior."""
    priors = pd.factorize(rows["prior"])[0]
    columns = [column(rows, f"{fitted} beta{k} {n}") for k in range(3)]
    return [values[priors == code] for values, code in product(columns, range(priors.max() + 1))]


def _largest_bias(rows: pd.DataFrame, fitted: str) -> float:
    return float(np.max([abs(mean(own).value) for own in _errors(rows, fitted, LARGE)]))


def _prior_values(rows: pd.DataFrame, right: str = "npmle", wrong: str = "normal") -> dict[str, float]:
    errors = partial(_errors, rows)
    small, large = (np.array([median(own**2).value for own in errors(right, n)]) for n in (SMALL, LARGE))
    return {
        "npmle_consistent": (large / small).max(),
        "misspecified": np.max([_bias_over_spread(own) for own in errors(wrong, LARGE)]),
        "npmle_reduces": _largest_bias(rows, right) / _largest_bias(rows, wrong),
    }


def prose_measures(readings: pd.DataFrame) -> Measures:
    """From the evidence's replications, in which both slopes are truly 1."""

    def bias(sample: pd.DataFrame, name: str) -> float:
        error = mean(column(sample, name) - 1)
        return float(np.divide(abs(error.value), error.mc_se))

    def values(sample: pd.DataFrame) -> dict[str, float]:
        claimed, actual = (
            mean(column(sample, "sandwich|printed")),
            standard_deviation(column(sample, "sandwich|slope")),
        )
        return {
            "linear": bias(sample, "eq5|used"),
            "probit": bias(sample, "probit|printed"),
            "sandwich": np.divide(claimed.value, actual.value),
        }

    measures = simulated_measures(
        values,
        readings,
        stated=len(readings) >= FEWEST_READINGS,
        control=lambda sample: {"linear": bias(sample, "eq5|printed")},
    )
    return with_findings(
        measures,
        linear=f"In a linear model a slope of 1 comes out at {mean(column(readings, 'eq5|used')).value:.3f}.",
        sandwich="The standard error that the paper gives for its estimator (Proposition 5) is "
        f"{measures['sandwich'].value:.0%} of the true one in its log model.",
    )


def rejection_measures(rows: pd.DataFrame) -> Measures:
    """From the replications of the linear model, at its largest n. The corrected test is the placebo."""
    n = columns_of(rows, "uncorrected").columns[-1]

    def values(sample: pd.DataFrame, test: str = "uncorrected") -> dict[str, float]:
        return {"rejects": mean(column(sample, f"{test}|{n}")).value}

    uncorrected, corrected = (values(rows, test)["rejects"] for test in ("uncorrected", "corrected"))
    return with_findings(
        simulated_measures(values, rows, control=partial(values, test="corrected")),
        rejects=f"In a design of {int(n):,} units, a 5% test rejects the truth {uncorrected:.0%} of the time "
        f"without the correction, and {corrected:.0%} with it.",
    )


def _bias_over_spread(errors: Floats) -> float:
    return float(np.divide(abs(mean(errors).value), standard_deviation(errors).value))


def _normal_correlation(values: Floats) -> float:
    ordered = np.sort(values[~np.isnan(values)])
    if len(ordered) < 2:
        return np.nan
    return float(np.corrcoef(ordered, ndtri((np.arange(len(ordered)) + 0.5) / len(ordered)))[0, 1])
