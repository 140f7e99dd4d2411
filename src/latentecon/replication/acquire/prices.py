"""The paper's firms, picked out of a user's prices."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from latentecon.data.prices import read_prices
from latentecon.errors import InputError


def read_firms(path: Path, aliases: Mapping[str, Sequence[str]]) -> tuple[pd.DataFrame, dict[str, str]]:
    """Bars under the paper's tickers, from each firm's longest history; and the firms that are absent."""
    bars = read_prices(path)
    lengths = bars["ticker"].value_counts().to_dict()
    renames, missing = {}, {}
    for ticker, others in aliases.items():
        if present := [symbol for symbol in (ticker, *others) if symbol in lengths]:
            renames[max(present, key=lengths.__getitem__)] = ticker
        else:
            missing[ticker] = "not in the file"
    if not renames:
        raise InputError(f"{path} has none of the tickers in resources/tickers.csv. Is it the right file?")
    firms = bars[bars["ticker"].isin(renames)]
    return firms.assign(ticker=firms["ticker"].astype(str).map(renames)), missing
