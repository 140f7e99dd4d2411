"""Evidence on Section 4: the readings of the sample, and why Table 2 is fragile."""

from typing import Any

import numpy as np
import pandas as pd

from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value
from latentecon.replication.mmnar.cells import GROUPS
from latentecon.replication.mmnar.printed import Printed, in_papers_order, printed_memberships

Fits = dict[str, dict[str, Any]]


def n_negative(fit: dict[str, Any]) -> int:
    return int((np.array(fit["leading_eigenvector"]) <= 0).sum())


def prices_table(fits: Fits, printed: Printed, data: DataKind) -> Table:
    theirs = printed_memberships(printed)
    agreement = pd.DataFrame(
        {name: in_papers_order(fit, theirs).corrwith(theirs) for name, fit in fits.items()}
    )
    rows: list[list[Entry]] = [
        [
            name,
            Value(f"{name}: days", fit["n_periods"], 0),
            Value(f"{name}: largest eigenvalue", fit["spectral_radius"]),
            Value(f"{name}: negative entries", n_negative(fit), 0),
            *(Value(f"{name}: correlation {g}", float(agreement.loc[g, name]), 2) for g in GROUPS),
        ]
        for name, fit in fits.items()
    ]
    eigenvalue = printed["text", "largest eigenvalue"]
    rows.append(["Printed", printed["text", "trading days"], eigenvalue])
    header: list[list[Entry]] = [
        ["", "", "", "", Label("Correlation with Table 2", 3)],
        ["Reading", "Days", "Largest eigenvalue", "Negative entries", *GROUPS],
    ]
    own, (other_name, other) = next(iter(fits.values())), list(fits.items())[1]
    finding = (
        f"The largest eigenvalue is {own['spectral_radius']:.3f} as read here and "
        f"{other['spectral_radius']:.3f} under “{other_name}”; the paper prints {eigenvalue}. Over all "
        f"{len(fits)} readings, no column of memberships correlates with its printed column by more than "
        f"{agreement.abs().max(axis=None):.2f} in absolute value."
    )
    return Table(
        "The application under other readings",
        [Panel(header, rows)],
        data,
        "Each row changes one choice of the first. Negative entries are those of the leading eigenvector of "
        "the symmetrised coefficient matrix. Groups are matched to the printed ones before correlating.",
        finding if data == "real" else "",
    )


def fragility(fit: dict[str, Any]) -> str:
    """Sentences on a bootstrapped fit."""
    return (
        f"The leading eigenvector, by which step 4 divides, has {n_negative(fit)} negative entries of "
        f"{len(fit['firms'])}. A block bootstrap ({fit['n_bootstrap']} draws) moves a membership by "
        f"{fit['movement']:.2f} on average, while firms lie {fit['spread']:.2f} from the mean firm."
    )


readings_table = prices_table  # as released folders call it
