"""What an exhibit was computed from."""

import json
from pathlib import Path
from typing import Literal

DataKind = Literal["simulation", "real", "stand-in"]

STAND_IN_NOTICE = "STAND-IN: simulated in place of the real data. This is not a replication."


def data_kind(source_record: Path) -> DataKind:
    """Whether the data set that `source_record` (such as data/prices.json) describes is real."""
    source = json.loads(source_record.read_text(encoding="utf-8"))["source"]
    return "stand-in" if source == "stand-in" else "real"
