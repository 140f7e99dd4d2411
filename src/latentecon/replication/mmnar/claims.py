"""The measures of Wang and Xu's claims, under the keys of resources/mmnar/claims.yaml."""

from typing import Any

import numpy as np
import pandas as pd

from latentecon.replication.claims import Measure, Measures
from latentecon.replication.comparisons import is_stated
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.mmnar.comparisons import STATED_DESIGN, STATED_SAMPLE
from latentecon.replication.mmnar.printed import in_papers_order, statistics
from latentecon.replication.summaries import by_design, column, mean

Settings = dict[str, Any]

PURE_NODES, PERIODS = [30, 50, 80], [1000, 2000, 3000, 4000, 5000]
STRONG_TO_WEAK = [(0.5, 0.01), (0.25, 0.01), (0.25, 0.05)]
LONG = np.array(PERIODS) >= 3000


def recovery_measures(rows: pd.DataFrame, simulation: Settings) -> Measures:
    keys = ("periods", "separation", "pure_nodes", "pure_nodes_short")
    paths = {
        (design["n_pure"], design["within"], design["between"]): np.array(
            [column(own, f"loss_{t}") for t in PERIODS]
        )
        for design, own in by_design(rows)
    }
    absent = np.full((len(PERIODS), 1), np.nan)
    grid = [[paths.get((n_pure, *pair), absent) for pair in STRONG_TO_WEAK] for n_pure in PURE_NODES]
    losses = np.array([[[mean(at).value for at in path] for path in row] for row in grid])  # N0, B, T
    if np.isnan(losses).any():
        return dict.fromkeys(keys, Measure(np.nan))
    gains = np.diff(losses, axis=0) < 0
    values = (
        np.mean([_declines(path) for row in grid for path in row]),
        (np.diff(losses, axis=1) > 0).all(axis=1).mean(),
        gains[..., LONG].mean(),
        gains[..., ~LONG].mean() - gains[..., LONG].mean(),
    )
    stated = is_stated(simulation, STATED_DESIGN)
    return {
        key: Measure(float(value), paper_settings=stated) for key, value in zip(keys, values, strict=True)
    }


def _declines(path: np.ndarray) -> bool:
    """One path serves every T of a replication, so the differences are paired."""
    fall, steps = mean(path[0] - path[-1]), map(mean, np.diff(path, axis=0))
    return fall.value > 2 * fall.mc_se and all(step.value <= 2 * step.mc_se for step in steps)


def application_measures(
    fit: Settings, theirs: pd.DataFrame, application: Settings, data: DataKind
) -> Measures:
    ours = in_papers_order(fit, theirs)
    summary = statistics(ours)
    sizes = [summary[f"size of {group}"] for group in ours.columns]
    named = theirs.index[theirs.max(axis=1) == 1]
    values = {
        "stable": fit["spectral_radius"],
        "mixed": summary["largest weight below 0.8"] / len(ours),
        "pure_are_few": summary["pure members"] / len(ours),
        "named_pure": (ours[ours.index.isin(named)].max(axis=1) >= 0.8).mean(),
        "uneven": min(sizes) / max(sizes),
    }
    return {key: Measure(value, data, is_stated(application, STATED_SAMPLE)) for key, value in values.items()}
