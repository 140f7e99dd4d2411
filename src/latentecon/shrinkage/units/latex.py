"""The tables of a paper on units' effects: the league table, and the spread of theta."""

import numpy as np
import pandas as pd

from latentecon.presentation.display import Display
from latentecon.presentation.grid import Grid, Numeral

# The summary's facts that a reader of these tables needs, to know how they were made.
METHOD = ("Measurements", "Netted out", "Noise", "Prior", "Prior follows", "Sd of theta", "Intervals")


def _method(summary: Display) -> dict[str, object]:
    return {name: summary.facts[name] for name in METHOD if name in summary.facts}


def _decimals(numbers: pd.DataFrame, digits: int) -> int:
    """Return the decimals that give the largest number `digits` digits. All numbers then share them."""
    return max(digits - 1 - int(np.floor(np.log10(numbers.abs().to_numpy().max()))), 0)


def league_display(summary: Display, units: pd.DataFrame, top: int, digits: int) -> Display:
    """List the first and the last `top` rows of the table `units`, by rank."""
    units, decimals = units.sort_values("rank", kind="stable"), _decimals(units[["lower", "upper"]], digits)

    def row(name: object, own: pd.Series) -> list[str]:
        raw, error, effect, lower, upper = (
            f"{own[column]:z.{decimals}f}" for column in ("raw", "raw_std_error", "effect", "lower", "upper")
        )
        numbers = [raw, f"({error})", effect, lower, upper, f"{own['rank']:.0f}"]
        return [str(name), *map(Numeral, numbers), f"{own['rank_lower']:.0f} to {own['rank_upper']:.0f}"]

    ends = [units] if 2 * top >= len(units) else [units.head(top), units.tail(top)]
    blocks = [[row(*entry) for entry in end.set_index(units.columns[0]).iterrows()] for end in ends]
    header = [str(units.columns[0]), "Raw", "(s.e.)", "Effect", "Lower", "Upper", "Rank", "True rank"]
    notes = ["The intervals for the effect and for the true rank are at 95%, each for one unit at a time."]
    return Display(
        "The units in order of their effects",
        _method(summary),
        {"": Grid(header, blocks)},
        [*notes, *summary.notes],
    )


def spread_display(summary: Display, spread: pd.DataFrame, digits: int) -> Display:
    """Show the table of `ShrinkResults.spread`."""
    decimals = _decimals(spread, digits)
    rows = [[str(name), *(Numeral(f"{x:z.{decimals}f}") for x in row)] for name, row in spread.iterrows()]
    grid = Grid(["", *spread.columns], [rows])
    notes = [
        "Theta's row is its distribution over these units, from their posteriors; p is a percentile. Its sd "
        "includes what covariates predict, and averages over the prior's error, so it is not the one above."
    ]
    return Display("The spread of theta", _method(summary), {"": grid}, [*notes, *summary.notes])
