"""The paper's statistics of mixing, for the firms and for placebos."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from latentecon.numerics.arrays import Floats
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.strips import Strips
from latentecon.replication.mmnar.cells import AS_PRINTED, GROUPS, NOISE, PURE
from latentecon.replication.mmnar.printed import Printed

Fit = dict[str, Any]

MIXED_BELOW = 0.8
# The printed cell, and its name on an axis.
STATISTICS = {
    "mean largest weight": "Mean of each firm's largest weight",
    "largest weight below 0.8": "Firms whose largest weight is below 0.8",
    "pure members": "Pure firms",
}


def mixing_statistics(memberships: ArrayLike) -> dict[str, Floats]:
    """Of firms by groups, after any leading axis of draws. Weights are rounded as in Table 2."""
    weights = np.asarray(memberships, dtype=float).round(3)
    largest = weights.max(axis=-1)
    sizes = np.eye(len(GROUPS))[weights.argmax(axis=-1)].sum(axis=-2)
    return {
        "mean largest weight": largest.mean(axis=-1),
        "largest weight below 0.8": (largest < MIXED_BELOW).sum(axis=-1),
        "pure members": (largest == 1).sum(axis=-1),
        "smallest group over largest": sizes.min(axis=-1) / sizes.max(axis=-1),
    }


def placebo_strips(fit: Fit, printed: Printed, data: DataKind, statistic: str, title: str = "") -> Strips:
    draws = {label: mixing_statistics(own)[statistic].tolist() for label, own in fit["placebos"].items()}
    marks = {
        "The paper": float(printed["text", statistic]),
        "Our run of its method": float(mixing_statistics(fit["memberships"])[statistic]),
    }
    return Strips(title, STATISTICS[statistic], draws, marks, data)


def twin_strips(counts: Fit, n_firms: int, data: DataKind) -> Strips:
    return Strips(
        "How mixed do the firms look, by our method?",
        f"Firms that look mixed, of {n_firms}, with three groups",
        {
            "Simulated: every firm pure": counts["pure"],
            "Simulated: mixed in the lags, as claimed": counts["lags"],
            "Simulated: mixed in the shocks": counts["table2"],
        },
        {"The real firms" if data == "real" else "The stand-in": counts["real"]},
        data,
    )


def control_finding(fit: Fit) -> str:
    """Nothing for a fit without the positive control."""
    if AS_PRINTED not in fit["placebos"]:
        return ""
    pure, as_printed = (
        mixing_statistics(fit["placebos"][label])["largest weight below 0.8"].mean()
        for label in (PURE, AS_PRINTED)
    )
    return (
        f"In the paper's model with a market factor, it puts {pure:.0f} firms below 0.8 if all are pure, and "
        f"{as_printed:.0f} if Table 2 is true."
    )


def largest_weight_finding(fit: Fit) -> str:
    """Our run can lie at the edge of the placebos in this statistic, so say how much that shows."""
    if AS_PRINTED not in fit["placebos"]:
        return ""
    ours, pure, as_printed = (
        mixing_statistics(own)["mean largest weight"]
        for own in (fit["memberships"], fit["placebos"][PURE], fit["placebos"][AS_PRINTED])
    )
    return (
        f"Our run's mean largest weight is {ours:.3f}, and {np.mean(pure <= ours):.0%} of the pure panels "
        f"have one as low. A 5% test on it would notice Table 2 in "
        f"{np.mean(as_printed < np.quantile(pure, 0.05)):.0%} of draws."
    )


def noise_finding(fit: Fit, printed: Printed) -> str:
    noise = {name: values.mean() for name, values in mixing_statistics(fit["placebos"][NOISE]).items()}
    largest, below, pure = (printed["text", name] for name in STATISTICS)
    return (
        f"The paper reports a mean largest weight of {largest}, {below} firms below 0.8 and {pure} pure "
        f"ones; on white noise its algorithm gives {noise['mean largest weight']:.3f}, "
        f"{noise['largest weight below 0.8']:.0f} and {noise['pure members']:.0f}."
    )
