"""The measures of Wang and Xu's claims, under the keys of resources/mmnar/claims.yaml."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from latentecon.numerics.arrays import Floats
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.mmnar.cells import AS_PRINTED, NOISE, PURE, ROTATED
from latentecon.replication.mmnar.comparisons import STATED_DESIGN, STATED_SAMPLE
from latentecon.replication.mmnar.losses import guessing_finding
from latentecon.replication.mmnar.mixing import MIXED_BELOW, control_finding, mixing_statistics, noise_finding
from latentecon.replication.mmnar.printed import Printed
from latentecon.replication.mmnar.table_own_test import own_finding, twins_finding, twins_in_brief
from latentecon.replication.scoring.claims import Measure, Measures
from latentecon.replication.scoring.comparisons import is_stated
from latentecon.replication.scoring.resampling import simulated_measures, with_findings
from latentecon.replication.simulation.summaries import column, columns_of, mean

Settings = dict[str, Any]

PURE_NODES, PERIODS = [30, 50, 80], [1000, 2000, 3000, 4000, 5000]
STRONG_TO_WEAK = [(0.5, 0.01), (0.25, 0.01), (0.25, 0.05)]
LONG = np.array(PERIODS) >= 3000
FEWEST_READINGS = 20  # with fewer, a Monte Carlo standard error is itself too rough
# Each claim's placebo, as resources/mmnar/claims.yaml describes it.
PLACEBOS = {"mixed": PURE, "pure_are_few": PURE, "named_pure": ROTATED, "uneven": NOISE}


def recovery_measures(rows: pd.DataFrame, simulation: Settings) -> Measures:
    losses = _mean_losses(_paths(rows))
    if np.isnan(losses).any():
        keys = ("periods", "guessing", "separation", "pure_nodes", "pure_nodes_short")
        return dict.fromkeys(keys, Measure(np.nan))
    measures = simulated_measures(_orderings, rows, stated=is_stated(simulation, STATED_DESIGN))
    finding = (
        f"The error falls with T in {measures['periods'].value * losses[..., 0].size:.0f} of the "
        f"{losses[..., 0].size} designs, on average from {losses[..., 0].mean():.2f} at T = {PERIODS[0]} to "
        f"{losses[..., -1].mean():.2f} at T = {PERIODS[-1]}, by the loss that the paper defines."
    )
    guessing = guessing_finding(rows)
    measures["guessing"] = measures["periods"]
    return with_findings(measures, periods=f"{finding} {guessing}".strip(), guessing=guessing)


def figure2_measures(readings: pd.DataFrame) -> Measures:
    """From the evidence's replications of Figure 2's designs, whose columns run from left to right."""

    def errors(sample: pd.DataFrame) -> pd.DataFrame:
        return columns_of(sample, "error of Phi") / columns_of(sample, "size of Phi")

    def least_rise(by_panel: pd.DataFrame) -> float:
        rises = map(mean, np.diff(by_panel.to_numpy(), axis=1).T)
        return float(np.min([np.divide(rise.value, rise.mc_se) for rise in rises]))

    measure = simulated_measures(
        lambda sample: {"rise": least_rise(errors(sample))}, readings, stated=len(readings) >= FEWEST_READINGS
    )["rise"]
    blocks, losses = (columns_of(readings, name) for name in ("blocks", "loss in Figure 2"))

    def listed(by_panel: pd.DataFrame) -> str:
        return ", ".join(f"{value:.2f}" for value in by_panel.mean())

    finding = (
        f"From left to right the error is {listed(errors(readings))} times the size of Φ. The estimate "
        f"correlates {listed(blocks)} with the block pattern Π Π', and the memberships that Algorithm 1 "
        f"reads from it have a loss of {listed(losses)}."
    )
    other = {"if accuracy is how well the estimate shows the block pattern,": least_rise(-blocks)}
    return {"figure2": replace(measure, other_readings=other, finding=finding)}


def _paths(rows: pd.DataFrame) -> list[list[Floats]]:
    """By N0 and B, the losses as T by replications. A design that is absent has one of NaN."""
    losses = np.array([column(rows, f"loss_{t}") for t in PERIODS])
    n_pure, within, between = (column(rows, name) for name in ("n_pure", "within", "between"))

    def path(chosen: np.ndarray) -> Floats:
        return losses[:, chosen] if chosen.any() else np.full((len(PERIODS), 1), np.nan)

    return [
        [path((n_pure == n) & (within == w) & (between == b)) for w, b in STRONG_TO_WEAK] for n in PURE_NODES
    ]


def _mean_losses(paths: list[list[Floats]]) -> Floats:
    return np.array([[[mean(at).value for at in path] for path in row] for row in paths])


def _orderings(rows: pd.DataFrame) -> dict[str, float]:
    paths = _paths(rows)
    losses = _mean_losses(paths)
    gains = np.diff(losses, axis=0) < 0
    return {
        "periods": float(np.mean([_declines(path) for row in paths for path in row])),
        "separation": (np.diff(losses, axis=1) > 0).all(axis=1).mean(),
        "pure_nodes": gains[..., LONG].mean(),
        "pure_nodes_short": gains[..., ~LONG].mean() - gains[..., LONG].mean(),
    }


def _declines(path: Floats) -> bool:
    """One path serves every T of a replication, so the differences are paired."""
    fall, steps = mean(path[0] - path[-1]), map(mean, np.diff(path, axis=0))
    return fall.value > 2 * fall.mc_se and all(step.value <= 2 * step.mc_se for step in steps)


def application_measures(
    fit: Settings, theirs: pd.DataFrame, application: Settings, data: DataKind
) -> Measures:
    """With the placebos and bootstrap draws that `compare_readings` puts in a fit, if it has them."""
    named = np.isin(fit["firms"], theirs.index[theirs.max(axis=1) == 1])

    def values(memberships: Any) -> dict[str, Any]:
        found, largest = mixing_statistics(memberships), np.max(memberships, axis=-1)
        shares = {
            "mixed": found["largest weight below 0.8"] / len(named),
            "pure_are_few": found["pure members"] / len(named),
            "named_pure": (largest[..., named] >= MIXED_BELOW).mean(axis=-1),
            "uneven": found["smallest group over largest"],
        }
        return {key: share.tolist() for key, share in shares.items()}

    stated = is_stated(application, STATED_SAMPLE)
    measures = {key: Measure(value, data, stated) for key, value in values(fit["memberships"]).items()}
    if "placebos" in fit:
        placebos, draws = {label: values(own) for label, own in fit["placebos"].items()}, values(fit["draws"])
        control = placebos.get(AS_PRINTED, {})
        for key, label in PLACEBOS.items():
            measures[key] = replace(
                measures[key],
                placebo=placebos[label][key],
                resamples=draws[key],
                positive_control=control.get(key, ()),
            )
    return measures | {
        "stable": Measure(fit["spectral_radius"], data, stated, fit.get("random_walk_radii", ()))
    }


def twin_measures(test: Settings, application: Settings, data: DataKind) -> Measures:
    """The claims that our own method judges, by the twins that `own_test` draws."""
    stated, n_firms = is_stated(application, STATED_SAMPLE), len(test["pvalues"])
    mixed, captured = test["mixed"], test["captured"]

    def beside(values: Settings, placebo: str, control: str, scale: float = 1) -> Measure:
        scaled = {kind: np.divide(own, scale).tolist() for kind, own in values.items()}
        return Measure(scaled["real"], data, stated, scaled[placebo], positive_control=scaled[control])

    measures = {
        "substantial": beside(mixed, "pure", "lags", scale=n_firms),
        "few_groups": beside(captured, "many", "table2"),
    }
    few = (
        f"Three groups capture {captured['real']:.0%} among the firms, {np.mean(captured['table2']):.0%} in "
        f"twins that have three, and {np.mean(captured['many']):.0%} in twins with many."
    )
    return with_findings(measures, substantial=twins_finding(test), few_groups=few)


def with_mixing_findings(measures: Measures, fit: Settings, test: Settings, printed: Printed) -> Measures:
    """What the conclusion on mixing cites. The test of single firms gets no verdict."""
    statistic = "largest weight below 0.8"
    noise = mixing_statistics(fit["placebos"][NOISE])[statistic].mean()
    on_noise = (
        f"paper finds {printed['text', statistic]} of its 98 firms in several groups at once, but its method "
        f"finds the same for {noise:.0f} of {len(fit['firms'])} series of random noise"
    )
    twins = twins_in_brief(test) if "mixed" in test else ""  # a workflow of an earlier release asks for none
    findings = {
        "mixed": f"{noise_finding(fit, printed)} {control_finding(fit)}".strip(),
        "own_test": own_finding(test),
        "mixing_in_brief": f"The {on_noise}. {twins}".strip(),
        "mixing_headline": f"the {on_noise}",
    }
    return measures | {key: replace(measures["mixed"], finding=text) for key, text in findings.items()}
