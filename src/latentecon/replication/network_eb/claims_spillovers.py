"""The measures of Xu's claim that democracy spills over, and the picture of why the blocs cannot show it."""

from typing import Any

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.strips import Strips
from latentecon.replication.exhibits.table import format_number
from latentecon.replication.network_eb.claims_blocs import YEARS_KEPT
from latentecon.replication.network_eb.names import BLOCS, HUB_LINKS, YEARS
from latentecon.replication.network_eb.spillovers import PEERS, TELLING_GAIN, Blocs
from latentecon.replication.network_eb.trends import ALL_YEARS, falling_spreads
from latentecon.replication.scoring.claims import BY_CHANCE, Criterion, Measure, Measures
from latentecon.replication.scoring.resampling import pvalues

Fit = dict[str, Any]

LOWEST_SHOWN = -15  # on a longer axis, a curve that does rule values out would look flat too


def spillover_measures(fit: Fit, readings: dict[str, Any], data: DataKind) -> Measures:
    """Our test of the allies is of a different model, so it gives a finding and gets no verdict."""
    blocs, allies = Blocs.of(fit), readings["allies"]
    estimate = next(iter(allies.values()))["estimate"]
    return {
        "spillovers": convergence_measure(blocs, data),
        "peer_effect": peer_measure(blocs, data),
        **identification_measures(blocs, data),
        "directions": Measure(blocs.n_crossing, data, finding=directions_finding(by_direction(readings))),
        "allies": Measure(estimate, data, finding=allies_finding(allies)),
    }


def convergence_measure(blocs: Blocs, data: DataKind) -> Measure:
    """The paper's own argument: countries grow alike within their blocs."""
    variances = blocs.variances(blocs.residuals)
    value = int(falling_spreads(variances))
    placebo, control = (
        falling_spreads(blocs.variances(draws)) for draws in (blocs.shuffled(), blocs.simulated(linked=True))
    )
    return Measure(
        value,
        data,
        placebo=placebo.tolist(),
        resamples=[int(falling_spreads(variances[years], ALL_YEARS[years])) for years in YEARS_KEPT],
        finding=f"The paper reads spillovers from countries growing alike. The spread falls in {value} of "
        f"the {len(BLOCS)} blocs, and in as many for {np.mean(placebo >= value):.0%} of blocs drawn at "
        "random.",
        positive_control=control.tolist(),
    )


def peer_measure(blocs: Blocs, data: DataKind) -> Measure:
    """The likelihood-ratio test of a coefficient of 0 against the paper's 1, with a simulated null."""
    gain = blocs.gains(blocs.residuals).sum()
    placebo, control = (blocs.gains(blocs.simulated(linked=linked)).sum(axis=-1) for linked in (False, True))
    return Measure(
        float(pvalues(gain, placebo)),
        data,
        placebo=pvalues(placebo, placebo).tolist(),
        finding=f"The paper's coefficient of 1 gains {format_number(gain, 2)} in log-likelihood over 0.",
        positive_control=pvalues(control, placebo).tolist(),
    )


def identification_measures(blocs: Blocs, data: DataKind) -> Measures:
    """How far the likelihood moves with the coefficient: in full, for a summary, and for the headline."""
    reach = float(np.ptp(blocs.profile(blocs.residuals)))
    moves = (
        f"the log-likelihood moves by {reach:.2f} as the coefficient goes from "
        f"{format_number(PEERS[0], 1)} to {PEERS[-1]:g}, where {TELLING_GAIN} would rule a value out."
    )
    if reach < TELLING_GAIN:
        remark = (
            "The paper's model cannot identify the spillover from links within blocs: where all members of a "
            "bloc are linked, a spillover only rescales the bloc's mean and variance, which the model leaves "
            "free."
        )
        n_links = np.count_nonzero(blocs.weights)
        finding = f"{remark} Only {blocs.n_crossing} of the {n_links:,} links cross blocs, and {moves}"
        # Of the links within blocs, since what the others show hangs on our choice of their direction.
        brief = "democracy's spillover is assumed, and the links between allies cannot identify it"
    else:
        finding = remark = f"On this network {moves}"
        brief = "the paper's network of countries carries information on the spillover of democracy"
    return {
        "identified": Measure(reach, data, finding=finding),
        "identified_remark": Measure(reach, data, finding=remark),
        "identified_in_brief": Measure(reach, data, finding=brief),
    }


def by_direction(readings: dict[str, Any]) -> dict[str, dict[str, float]]:
    """The test of the coefficient under each direction of the links that cross blocs."""
    found = {}
    for label, fit in readings["links"].items():
        blocs = Blocs.of(fit)
        test = peer_measure(blocs, "real")
        found[label] = {
            "pvalue": test.value,
            "power": Criterion({"at_most": BY_CHANCE}).power(test),
            "reach": float(np.ptp(blocs.profile(blocs.residuals))),
        }
    return found


def directions_finding(found: dict[str, dict[str, float]]) -> str:
    outward, inward, both = (found[label] for label in HUB_LINKS.values())
    return (
        "What the network does show comes from the links of the US and the UK, whose direction the "
        f"paper leaves open. The test of the coefficient has a power of {outward['power']:.0%} if they "
        f"influence their partners, {inward['power']:.0%} if the reverse, and {both['power']:.0%} if both; "
        f"its p-values are {outward['pvalue']:.2f}, {inward['pvalue']:.2f} and {both['pvalue']:.2f}, and the "
        f"log-likelihood moves by {outward['reach']:.2f}, {inward['reach']:.2f} and {both['reach']:.2f}."
    )


def allies_finding(allies: dict[str, Any]) -> str:
    whole, later = allies.values()
    rates = whole["rejections"]
    return (
        "A test of our own, in a different model, asks whether democracy follows the allies' democracy "
        f"five years before. The coefficient is {format_number(whole['estimate'], 2)} (one-sided p = "
        f"{whole['pvalue']:.2f}), and {format_number(later['estimate'], 2)} (p = {later['pvalue']:.2f}) "
        f"without {YEARS[0]}, whose lag is on another scale. With no spillover, the 5% test rejects in "
        f"{rates['0']:.0%} of simulated panels, and in {later['rejections']['0']:.0%} without {YEARS[0]}. On "
        f"all years it rejects in {rates['0.2']:.0%}, {rates['0.4']:.0%} and {rates['0.6']:.0%} with "
        "coefficients of 0.2, 0.4 and 0.6."
    )


def likelihood_picture(fit: Fit, data: DataKind) -> Strips:
    """The profile of the coefficient on the real network, and on one where it is identified."""
    blocs = Blocs.of(fit)
    sparse = blocs.on_sparse_network()
    curves = {
        "The real blocs": blocs.profile(blocs.residuals),
        "A sparse network, simulated": sparse.profile(sparse.simulated(linked=True)[0]),
    }
    return Strips(
        "Can the blocs reveal a spillover?",
        "Coefficient of the spillover",
        {},
        {"The paper assumes 1": 1.0},
        data,
        curves={label: _near_peak(own - own.max()) for label, own in curves.items()},
        height="Log-likelihood, less its peak",
    )


def _near_peak(profile: Floats) -> list[list[float]]:
    return [[peer, value] for peer, value in zip(PEERS, profile, strict=True) if value >= LOWEST_SHOWN]
