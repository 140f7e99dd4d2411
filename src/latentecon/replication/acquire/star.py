"""The columns of Project STAR that the application of `post_eb` uses."""

from pathlib import Path

import pandas as pd

from latentecon.data.reader import read_table
from latentecon.replication.acquire.pinned import require_checksum

# Our name for each column of the R package mlmRev's table.
LABELS = {"pupil": "id", "grade": "gr", "teacher": "tch", "school": "sch", "class_type": "cltype"}
SCORES = {"maths": "math", "reading": "read"}


def read_star(path: Path, checksum: str | None = None) -> pd.DataFrame:
    """A row for each pupil and grade. Grades are "K", "1", "2" and "3"."""
    require_checksum("star", path, checksum)
    table = read_table(path)
    labels = {ours: table.text(theirs) for ours, theirs in LABELS.items()}
    scores = {ours: table.numbers(theirs) for ours, theirs in SCORES.items()}
    return pd.DataFrame(labels | scores).reset_index(drop=True)
