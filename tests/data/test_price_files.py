"""Each layout of a price file gives the same long table."""

import numpy as np
import pandas as pd
import pytest

from latentecon.data.prices import read_prices
from latentecon.errors import InputError

COLUMNS = ["date", "ticker", "open", "high", "low", "close", "adj_close"]
DATES = pd.bdate_range("2024-01-10", periods=6, name="Date")


def bars(level=1000.0):
    low = level + np.arange(6) / 4
    return pd.DataFrame(
        {"Open": low + 1, "High": low + 3, "Low": low, "Close": low + 2, "Volume": 5000}, DATES
    )


def download(**tickers):
    """The frame of yfinance's download, grouped by ticker."""
    return pd.concat(tickers, axis=1, names=["Ticker", "Price"])


def nasdaq(path):
    frame = bars().map("${:,.2f}".format).rename(columns={"Close": "Close/Last"})
    frame[::-1].to_csv(path, date_format="%m/%d/%Y")


LAYOUTS = {
    "stooq": lambda path: bars().to_csv(path),
    "classic yahoo": lambda path: bars().assign(**{"Adj Close": 1.0}).to_csv(path),
    "time zone": lambda path: bars().tz_localize("Asia/Tokyo").to_csv(path),
    "three-row header": lambda path: download(ABC=bars()).swaplevel(axis=1).to_csv(path),
    "nasdaq": nasdaq,
    "long": lambda path: bars().assign(symbol="ABC").to_csv(path),
}


def assert_bars(prices, ticker, expected):
    assert list(prices.columns) == COLUMNS
    own = prices[prices["ticker"] == ticker]
    assert own["date"].tolist() == expected.index.tolist()
    np.testing.assert_array_equal(own[COLUMNS[2:6]], expected.iloc[:, :4])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    LAYOUTS[layout](tmp_path / "ABC.csv")
    prices = read_prices(tmp_path / "ABC.csv")
    assert_bars(prices, "ABC", bars())
    assert prices["adj_close"].notna().all() == (layout == "classic yahoo")


@pytest.mark.parametrize("by_ticker", [True, False])
@pytest.mark.parametrize("writer", ["to_csv", "to_parquet", "to_excel"])
def test_several_tickers_in_one_yfinance_file(tmp_path, by_ticker, writer):
    frame = download(NA=bars(), LOW=bars(50.0)[2:])
    frame = frame if by_ticker else frame.swaplevel(axis=1).sort_index(axis=1)
    path = tmp_path / ("all.xlsx" if writer == "to_excel" else "all")
    getattr(frame, writer)(path)
    prices = read_prices(path)
    assert_bars(prices, "NA", bars())
    assert_bars(prices, "LOW", bars(50.0)[2:])


def test_folder_of_mixed_layouts(tmp_path):
    nasdaq(tmp_path / "BRK.B.csv")
    bars(7.0).to_csv(tmp_path / "jpm_us_d.csv.gz")
    (tmp_path / "README.txt").write_text("Prices")
    (tmp_path / "._BRK.B.csv").write_bytes(bytes(9))
    prices = read_prices(tmp_path)
    assert_bars(prices, "BRK.B", bars())
    assert_bars(prices, "JPM", bars(7.0))


def test_duplicates_and_missing_columns(tmp_path):
    bars().iloc[[0, 1, 0]].to_csv(tmp_path / "A.csv")
    with pytest.raises(
        InputError, match=r"A.csv, row 4, column 'Date': '2024-01-10' is a duplicate of row 2"
    ):
        read_prices(tmp_path)
    bars().drop(columns="Low").to_csv(tmp_path / "A.csv")
    with pytest.raises(InputError, match=r"A.csv, row 1: no column 'low'"):
        read_prices(tmp_path)
    bars().to_csv(tmp_path / "A.csv")
    bars().to_csv(tmp_path / "A.tsv", sep="\t")
    with pytest.raises(InputError, match=r"A.csv and .*A.tsv both hold A on 2024-01-10"):
        read_prices(tmp_path)


def test_real_layouts(reference_data):
    for file in reference_data("layouts").iterdir():
        prices = read_prices(file)
        assert len(prices) >= 37
        assert prices["date"].is_monotonic_increasing
        assert prices["close"].between(prices["low"] - 1e-9, prices["high"] + 1e-9).all()


def test_real_long_file_agrees_with_pandas(reference_data):
    path = reference_data("prices.csv.gz")
    expected = pd.read_csv(path).sort_values(["ticker", "date"])
    np.testing.assert_allclose(read_prices(path)[COLUMNS[2:]], expected[COLUMNS[2:]], rtol=1e-14)
