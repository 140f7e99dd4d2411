"""The columns of the democracy panel that the application uses."""

from pathlib import Path

import pandas as pd

from latentecon.data.download.files import sha256
from latentecon.data.reader import read_table
from latentecon.errors import InputError

NUMBERS = ("year", "fhpolrigaug", "lrgdpch", "samplebalancefe")


def read_democracy(path: Path, checksum: str | None = None) -> pd.DataFrame:
    if checksum and sha256(path) != checksum:
        raise InputError(
            f"{path} has the wrong checksum: it is damaged, or another version of the panel. Replace it "
            "(docs/data.md), or name it in the config as data.democracy.file to use it as it is."
        )
    table = read_table(path)
    panel = pd.DataFrame(
        {"country": table.text("country"), **{name: table.numbers(name) for name in NUMBERS}}
    )
    return panel.reset_index(drop=True)
