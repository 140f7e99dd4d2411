"""The measures of Xu's claim that democracy spills over, and the picture of why the blocs cannot show it."""

from typing import Any

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.strips import Strips
from latentecon.replication.exhibits.table import format_number
from latentecon.replication.network_eb.claims_blocs import YEARS_KEPT
from latentecon.replication.network_eb.names import BLOCS, YEARS
from latentecon.replication.network_eb.spillovers import PEERS, TELLING_GAIN, Blocs
from latentecon.replication.network_eb.trends import ALL_YEARS, falling_spreads
from latentecon.replication.scoring.claims import Measure, Measures
from latentecon.replication.scoring.resampling import pvalues

Fit = dict[str, Any]

LOWEST_SHOWN = -15  # on a longer axis, a curve that does rule values out would look flat too


def spillover_measures(fit: Fit, allies: dict[str, Any], data: DataKind) -> Measures:
    """`allies` is what `allies.results` returns. It tests no claim of the paper's, and gets no verdict."""
    blocs = Blocs.of(fit)
    estimate = next(iter(allies.values()))["estimate"]
    return {
        "spillovers": convergence_measure(blocs, data),
        "peer_effect": peer_measure(blocs, data),
        **identification_measures(blocs, data),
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
        finding=f"The spillover changes the log-likelihood by {format_number(gain, 2)}.",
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
            "The paper's model cannot identify the spillover on this network: where all members of a bloc "
            "are linked, a spillover only rescales the bloc's mean and variance, which the model leaves "
            "free."
        )
        n_links = np.count_nonzero(blocs.weights)
        finding = f"{remark} Only {blocs.n_crossing} of the {n_links:,} links cross blocs, and {moves}"
        brief = "the spillover of democracy is assumed, and the paper's network of blocs cannot identify it"
    else:
        finding = remark = f"On this network {moves}"
        brief = "the paper's network of countries carries information on the spillover of democracy"
    return {
        "identified": Measure(reach, data, finding=finding),
        "identified_remark": Measure(reach, data, finding=remark),
        "identified_in_brief": Measure(reach, data, finding=brief),
    }


def allies_finding(allies: dict[str, Any]) -> str:
    whole, later = allies.values()
    rates = whole["rejections"]
    return (
        "A test of our own, in a different model, asks whether democracy follows the allies' democracy "
        f"five years before. The coefficient is {format_number(whole['estimate'], 2)} (p = "
        f"{whole['pvalue']:.2f}), and {format_number(later['estimate'], 2)} (p = {later['pvalue']:.2f}) "
        f"without {YEARS[0]}. On all years the 5% test rejects in {rates['0']:.0%} of panels simulated with "
        f"no spillover, and in {rates['0.2']:.0%}, {rates['0.4']:.0%} and {rates['0.6']:.0%} with "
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
