"""The columns of the democracy panel that the application uses."""

from pathlib import Path

import pandas as pd

from latentecon.data.reader import read_table
from latentecon.replication.acquire.pinned import require_checksum

NUMBERS = ("year", "fhpolrigaug", "lrgdpch", "samplebalancefe")
SAMPLE_YEARS = (1970, 2000)


def read_democracy(path: Path, checksum: str | None = None) -> pd.DataFrame:
    require_checksum("democracy", path, checksum)
    table = read_table(path)
    panel = pd.DataFrame(
        {"country": table.text("country"), **{name: table.numbers(name) for name in NUMBERS}}
    )
    return panel.reset_index(drop=True)


def read_r_package_copy(path: Path, countries: Path) -> pd.DataFrame:
    """The same columns from pder's DemocracyIncome.rda, whose years read "1950-1954".

    It does not mark the balanced sample, which is the paper's `countries` in the paper's years.
    """
    copy = read_table(path)
    country, year = copy.text("country"), copy.text("year").str[:4].astype(float)
    in_sample = country.isin(pd.read_csv(countries)["country"]) & year.between(*SAMPLE_YEARS)
    # The Stata file holds single precision, so rounding to that gives its very numbers.
    numbers = {name: copy.numbers(name).astype("float32").astype(float) for name in ("democracy", "income")}
    return pd.DataFrame(
        {
            "country": country,
            "year": year,
            "fhpolrigaug": numbers["democracy"],
            "lrgdpch": numbers["income"],
            "samplebalancefe": in_sample.astype(float),
        }
    ).reset_index(drop=True)
