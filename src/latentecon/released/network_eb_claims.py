"""The measures that the claims files of earlier folders ask for, and today's have replaced."""

from dataclasses import replace
from typing import Any

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.strips import Strips
from latentecon.replication.network_eb.agreement import Printed, by_year, in_printed_rows
from latentecon.replication.network_eb.claims_blocs import OTHER_LABELS, over_time, table4_measures
from latentecon.replication.network_eb.claims_spillovers import convergence_measure, identification_measures
from latentecon.replication.network_eb.names import PARAMETERS
from latentecon.replication.network_eb.spillovers import TELLING_GAIN, Blocs
from latentecon.replication.network_eb.trends import ALL_YEARS, DIVERSE, HOMOGENEOUS, THIRD_WORLD, trends
from latentecon.replication.scoring.claims import Measure, Measures
from latentecon.replication.scoring.resampling import with_findings


def application_measures(fit: dict[str, Any], data: DataKind, printed: Printed | None = None) -> Measures:
    blocs, today = Blocs.of(fit), table4_measures(fit, data, printed)
    matched = in_printed_rows(fit, printed) if printed and data == "real" else fit
    ours, unmatched = ([by_year(f["cells"], what).to_numpy() for what in PARAMETERS] for f in (matched, fit))
    counts = over_time(_table4_counts, ours, data, {OTHER_LABELS: unmatched})
    counts |= over_time(_spread_counts, [blocs.variances(blocs.residuals)], data, {})
    dealt = _spread_counts(blocs.variances(blocs.shuffled()))["diverse_group"]
    counts["diverse_group"] = replace(counts["diverse_group"], placebo=dealt.tolist())
    return with_findings(
        today | counts | {"spillovers": convergence_measure(blocs, data)},
        means_rise=today["all_means_rise"].finding,
        diverse_group="The Third World is more spread out than NATO and the Arab League in "
        f"{counts['diverse_group'].value:g} of 7 years. This does not judge the other diverse bloc.",
        diverse_converge=f"The spread trends down in {counts['diverse_converge'].value:g} of the 2 diverse "
        "groups.",
    )


def links_test(fit: dict[str, Any], data: DataKind) -> tuple[Measure, Strips]:
    """The picture is the one that those folders' captions describe."""
    blocs = Blocs.of(fit)
    draws = {
        "Simulated with spillovers": blocs.simulated(linked=True),
        "Simulated without": blocs.simulated(linked=False),
        "Blocs shuffled": blocs.shuffled(),
    }
    gain = float(blocs.gains(blocs.residuals).sum())
    picture = Strips(
        "Do links between countries improve the fit?",
        "Gain in log-likelihood from the links",
        {label: blocs.gains(values).sum(axis=-1).tolist() for label, values in draws.items()},
        {"The real blocs": gain, "Needed as evidence": TELLING_GAIN},
        data,
    )
    return replace(identification_measures(blocs, data)["identified"], value=gain), picture


def _table4_counts(means: Floats, variances: Floats, years: Floats = ALL_YEARS) -> dict[str, Floats]:
    return {
        "means_rise": np.sum(trends(means, years) > 0, axis=-1),
        "variances_fall": np.sum(trends(variances, years)[..., HOMOGENEOUS] < 0, axis=-1),
    }


def _spread_counts(variances: Floats, years: Floats = ALL_YEARS) -> dict[str, Floats]:
    return {
        "diverse_converge": np.sum(trends(variances, years)[..., DIVERSE] < 0, axis=-1),
        "diverse_group": np.sum(variances[..., THIRD_WORLD] > variances[..., HOMOGENEOUS].max(-1), axis=-1),
    }
