"""Measures of a Monte Carlo experiment, each with its values in resamples of the replications."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from latentecon.numerics.arrays import Floats
from latentecon.replication.scoring.claims import Measure, Measures

Values = Callable[[pd.DataFrame], Mapping[str, float]]

N_RESAMPLES = 60


def simulated_measures(
    values: Values, rows: pd.DataFrame, *, stated: bool = True, control: Values | None = None
) -> Measures:
    """The measures that `values` takes from `rows`.

    Args:
        values: Each claim's measure, from rows of replications.
        rows: The replications.
        stated: Whether they follow the paper's design.
        control: Some of the same measures, for a case in which those claims are false. Its values in the
            resamples are their placebo draws.
    """
    with np.errstate(divide="ignore", invalid="ignore"):  # a resample of a short run can have no spread
        samples = list(_resamples(rows))
        draws = [values(sample) for sample in samples]
        placebos = [control(sample) for sample in samples] if control else []
    return {
        key: Measure(
            float(value),
            paper_settings=stated,
            placebo=[float(draw[key]) for draw in placebos if key in draw],
            resamples=[float(draw[key]) for draw in draws],
        )
        for key, value in values(rows).items()
    }


def pvalues(values: Floats | float, placebo: Floats) -> Floats:
    """The share of the placebo's draws that are at least as large as each value."""
    return np.asarray((len(placebo) - np.searchsorted(np.sort(placebo), values)) / len(placebo))


def with_findings(measures: Measures, **findings: str) -> Measures:
    return measures | {key: replace(measures[key], finding=text) for key, text in findings.items()}


def _resamples(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """With replacement, within each design."""
    rng = np.random.default_rng(0)
    designs = pd.factorize(rows["design"])[0] if "design" in rows else np.zeros(len(rows))
    members = [np.flatnonzero(designs == design) for design in np.unique(designs)]
    for _ in range(N_RESAMPLES):
        yield rows.take(np.concatenate([rng.choice(own, len(own)) for own in members]))
