"""Section 4: the memberships of U.S. financial firms, as read here and under other readings."""

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import DataWarning, InputError, StabilityWarning
from latentecon.mmnar import MMNAR, MMNARResults, log_volatility
from latentecon.mmnar.autoregression.blocks import default_block_length
from latentecon.numerics.arrays import Floats
from latentecon.replication.mmnar.cells import GROUPS
from latentecon.replication.mmnar.placebos import placebo_memberships, random_walk_radii
from latentecon.replication.mmnar.printed import Printed, printed_memberships

Settings = dict[str, Any]

# Each changes one choice of the config's reading. The labels name the choice that results.
READINGS: dict[str, Settings] = {
    "As in Table 2": {},
    "Log prices": {"prices": "log"},
    "Price levels, as printed": {"prices": "level"},
    "Last day left out": {"include_end": False},
    "Last day included, as printed": {"include_end": True},
    "Flat bars carried forward": {"flat_bars": "carry"},
    "Days with a flat bar dropped": {"flat_bars": "drop"},
    "Flat bars floored": {"flat_bars": "floor"},
    "Sketched search": {"vertex_search": "sketched"},
    "Successive projection": {"vertex_search": "successive"},
    "Sketched search, L chosen": {"vertex_search": "sketched", "n_centers": "auto"},
    "Non-negative first step": {"first_step": "nnls"},
}


def build_model(bars: pd.DataFrame, reading: Settings) -> tuple[MMNAR, str]:
    """The model of the reading's sample, and what was dropped or filled on the way."""
    dates = pd.to_datetime(bars["date"])
    inside = dates.between(reading["start"], reading["end"], "both" if reading["include_end"] else "left")
    if not inside.any():
        raise InputError(f"The prices have no day from {reading['start']} to {reading['end']}.")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        panel = log_volatility(
            bars[inside],
            prices=reading["prices"],
            flat="floor" if reading["flat_bars"] == "floor" else "gap",
            gaps="drop" if reading["flat_bars"] == "drop" else "carry",
        )
    # k-means draws its starts by position, so the order of a file's rows must not reach it.
    return MMNAR(panel.sort_index(axis=1)), _without_repeats(
        " ".join(str(warning.message) for warning in caught)
    )


def _without_repeats(notes: str) -> str:
    """The sentences on flat bars and on filling them end in the same list of days."""
    seen, kept = set(), []
    for note in re.split(r"(?<=\)\.) ", notes):
        action, _, days = note.partition(": ")
        kept.append(f"{action}, on the same days." if days and days in seen else note)
        seen.add(days)
    return " ".join(kept)


def fit(model: MMNAR, reading: Settings, seed: int, **options: Any) -> MMNARResults:
    """The exhibits report instability themselves, so it is not checked or warned of again.

    Unless `options` say otherwise, blocks have the length that suits the paper's model: a right VAR(1).
    """
    options = {"check": False, "block_length": default_block_length(len(model.panel))} | options
    steps = {name: reading[name] for name in ("first_step", "vertex_search", "n_centers") if name in reading}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StabilityWarning)
        return model.fit(n_groups=len(GROUPS), seed=seed, **steps, **options)


def describe(result: MMNARResults) -> Settings:
    """What the exhibits need of a fit, as JSON values."""
    described = {
        "firms": list(result.memberships.index),
        "memberships": result.memberships.to_numpy().tolist(),
        "n_periods": result.n_periods,
        "spectral_radius": result.spectral_radius,
        "eigenvalues": result.eigenvalues.tolist(),
        "leading_eigenvector": result.eigenvectors.iloc[:, 0].tolist(),
        "ratios": result.ratios.to_numpy().tolist(),
        "vertices": result.vertices.to_numpy().tolist(),
    }
    if (draws := result.bootstrap_draws) is None:
        return described
    estimate, intervals = result.memberships.to_numpy(), result.conf_int()
    return described | {
        "n_bootstrap": len(draws),
        "instability": result.instability,
        "movement": float(np.abs(draws - estimate).mean()),
        "spread": float(np.abs(estimate - estimate.mean(axis=0)).mean()),
        "std_errors": result.std_errors.to_numpy().tolist(),
        **{end: intervals[end].to_numpy().reshape(estimate.shape).tolist() for end in ("lower", "upper")},
    }


def estimate(bars: pd.DataFrame, reading: Settings, seed: int) -> Settings:
    model, changes = build_model(bars, reading)
    return describe(fit(model, reading, seed)) | {"changes": changes}


def compare_readings(
    bars: pd.DataFrame, reading: Settings, seed: int, n_bootstrap: int, printed: Printed | None = None
) -> dict[str, Settings]:
    """The config's reading first, then each that differs from it. Both first steps are bootstrapped.

    The config's reading also gets its bootstrap's `draws`, and as many of each placebo. With
    `printed`, it gets as many panels in which Table 2 is true.
    """
    own_model = build_model(bars, reading)[0]
    fits = {}
    for label, changes in READINGS.items():
        other = reading | changes
        if changes and other == reading:
            continue
        same_sample = not changes.keys() & {"prices", "include_end", "flat_bars"}
        model = own_model if same_sample else build_model(bars, other)[0]
        draws = n_bootstrap if changes.keys() <= {"first_step"} else 0
        result = fit(model, other, seed, n_bootstrap=draws)
        fits[label] = describe(result)
        if not changes:
            table2 = printed_memberships(printed).loc[model.panel.columns].to_numpy() if printed else None
            fits[label] |= _placebos(model.panel.to_numpy(), reading, seed, n_bootstrap, table2)
            fits[label]["draws"] = np.round(np.asarray(result.bootstrap_draws), 3).tolist()
    return fits


def _placebos(panel: Floats, reading: Settings, seed: int, n_draws: int, table2: Floats | None) -> Settings:
    memberships = placebo_memberships(panel, reading, seed, n_draws, table2)
    return {
        "placebos": {label: np.array(draws).tolist() for label, draws in memberships.items()},
        "random_walk_radii": random_walk_radii(panel.shape, seed, n_draws),
    }
