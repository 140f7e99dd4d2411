"""Table 2 as printed, the prose's statistics of it, and our estimates under its group labels."""

from typing import Any

import numpy as np
import pandas as pd

from latentecon.mmnar.steps.alignment import matching_order
from latentecon.replication.mmnar.cells import GROUPS

Printed = dict[tuple[str, str], str]

SHUFFLES = 1000


def printed_memberships(printed: Printed) -> pd.DataFrame:
    firms = list(dict.fromkeys(cell.split()[0] for exhibit, cell in printed if exhibit == "table2"))
    return pd.DataFrame(
        [[float(printed["table2", f"{firm} {group}"]) for group in GROUPS] for firm in firms], firms, GROUPS
    )


def in_papers_order(fit: dict[str, Any], theirs: pd.DataFrame) -> pd.DataFrame:
    """A fit's memberships, with firms in the printed order and groups matched to the printed ones."""
    ours = pd.DataFrame(fit["memberships"], fit["firms"])
    shared = [firm for firm in theirs.index if firm in ours.index]
    order = matching_order(ours.loc[shared].to_numpy(), theirs.loc[shared].to_numpy())
    firms = shared + [firm for firm in ours.index if firm not in theirs.index]
    return ours.loc[firms, order].set_axis(GROUPS, axis=1)


def correlations(ours: pd.DataFrame, theirs: pd.DataFrame) -> str:
    return ", ".join(f"{value:.2f}".replace("-", "−") for value in ours.corrwith(theirs))


def ties(ours: pd.DataFrame, theirs: pd.DataFrame) -> tuple[pd.DataFrame, float, bool]:
    """The cells that agree to the printed rounding, and how many would with the firms shuffled.

    Both tables are full of exact zeros. Chance explains the ties if one shuffle in a hundred has as many.
    """
    theirs = theirs[theirs.index.isin(ours.index)]
    values = ours.loc[theirs.index].to_numpy()

    def tied(rows: np.ndarray) -> pd.DataFrame:
        return (theirs - rows).abs() <= 0.0005 + 1e-12

    rng = np.random.default_rng(0)
    shuffled = np.array([tied(rng.permutation(values)).to_numpy().sum() for _ in range(SHUFFLES)])
    found = tied(values)
    return found, float(shuffled.mean()), bool((shuffled >= found.to_numpy().sum()).mean() >= 0.01)


def statistics(memberships: pd.DataFrame) -> dict[str, float]:
    """Those of Section 4, from weights rounded as Table 2 rounds them."""
    weights = memberships.round(3)
    largest = weights.max(axis=1)
    sizes = np.bincount(weights.to_numpy().argmax(axis=1), minlength=len(GROUPS))
    return {
        "firms": len(weights),
        "mean largest weight": float(largest.mean()),
        "largest weight below 0.8": int((largest < 0.8).sum()),
        "largest weight below 0.7": int((largest < 0.7).sum()),
        "pure members": int((largest == 1).sum()),
        "in all three groups": int((weights > 0).all(axis=1).sum()),
        **{f"size of {group}": int(size) for group, size in zip(GROUPS, sizes, strict=True)},
        **{f"mean share of {group}": float(weights[group].mean()) for group in GROUPS},
    }
