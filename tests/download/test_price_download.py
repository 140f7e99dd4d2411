from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from latentecon.data.download.prices import Request, download_prices
from latentecon.data.download.yahoo import tidy_history
from latentecon.errors import DownloadError
from tests.loopback import FakeYahoo, refusing_address, serve

FIRST, LAST = date(2024, 12, 2), date(2024, 12, 31)
FIRMS = {f"F{number}": [] for number in range(10)}


@pytest.fixture
def yahoo():
    return FakeYahoo("2024-11-01", "2025-01-31")


@pytest.fixture
def download(yahoo, tmp_path):
    with serve(yahoo) as address:
        yield lambda firms=FIRMS: download_prices(firms, tmp_path, Request(FIRST, LAST, 3, 0.0, address))


def kept(folder):
    return sorted(path.name for path in folder.glob("prices/*"))


def test_bars_arrive_exactly_with_both_end_dates_and_the_adjusted_close(download):
    bars, missing = download({"F0": []})
    assert not missing
    assert list(bars["date"]) == list(pd.bdate_range(FIRST, LAST))
    np.testing.assert_array_equal(bars["high"], FakeYahoo.highs("F0", len(bars)))
    assert set(bars["close"]) == {100.0} and set(bars["adj_close"]) == {90.0}


@pytest.mark.parametrize(
    ("fault", "message"),
    [("rate limit", "limiting the rate"), ("nothing", "returned nothing"), ("cut", "failed")],
)
def test_a_failure_halfway_keeps_what_arrived_and_the_next_run_fetches_the_rest(
    yahoo, download, tmp_path, fault, message
):
    yahoo.faults["F5"] = [fault]
    with pytest.raises(DownloadError, match=f"{message}.*F5, after 3 tries"):
        download()
    assert kept(tmp_path) == [f"F{number}.csv" for number in range(5)]

    yahoo.faults.clear()
    yahoo.histories_asked.clear()
    bars, _ = download()
    assert set(bars["ticker"]) == set(FIRMS)
    assert set(yahoo.histories_asked) == {"F5", "F6", "F7", "F8", "F9"}


@pytest.mark.parametrize("fault", ["nothing", "short", "cut"])
def test_a_passing_fault_is_retried(yahoo, download, fault):
    yahoo.faults["F0"] = [fault, None]
    bars, missing = download({"F0": []})
    assert not missing and len(bars) == len(pd.bdate_range(FIRST, LAST))


def test_the_pause_doubles(yahoo, tmp_path, monkeypatch):
    pauses = []
    monkeypatch.setattr("latentecon.data.download.prices.time.sleep", pauses.append)
    yahoo.faults["F0"] = ["nothing"]
    with serve(yahoo) as address, pytest.raises(DownloadError):
        download_prices({"F0": []}, tmp_path, Request(FIRST, LAST, 4, 5.0, address))
    assert pauses == [5, 10, 20]


def test_a_renamed_firm_is_kept_under_the_papers_ticker(yahoo, download):
    yahoo.faults["OLD"] = ["unknown"]
    bars, missing = download({"OLD": ["NEW"]})
    assert not missing and set(bars["ticker"]) == {"OLD"}
    np.testing.assert_array_equal(bars["high"], FakeYahoo.highs("NEW", len(bars)))


@pytest.mark.parametrize(("fault", "reason"), [("unknown", "delisted"), ("short", "runs only from")])
def test_a_firm_without_a_full_history_is_dropped_and_named(yahoo, download, fault, reason):
    yahoo.faults["F3"] = [fault]
    bars, missing = download()
    assert list(missing) == ["F3"] and reason in missing["F3"]
    assert bars["ticker"].nunique() == 9


def test_many_unknown_firms_are_an_error_and_are_not_remembered(yahoo, download, tmp_path):
    yahoo.faults = {ticker: ["unknown"] for ticker in FIRMS}
    with pytest.raises(DownloadError, match="too many to be delistings"):
        download()
    assert kept(tmp_path) == []


@pytest.mark.parametrize("bytes_lost", [3, 400])
def test_a_kept_file_that_was_cut_short_is_fetched_again(yahoo, download, tmp_path, monkeypatch, bytes_lost):
    whole, _ = download({"F0": [], "F1": []})
    path = tmp_path / "prices/F1.csv"
    path.write_bytes(path.read_bytes()[:-bytes_lost])
    with monkeypatch.context() as offline:
        offline.setenv("LATENTECON_OFFLINE", "1")
        with pytest.raises(DownloadError, match="F1 are missing or damaged"):
            download({"F0": [], "F1": []})
    pd.testing.assert_frame_equal(download({"F0": [], "F1": []})[0], whole)
    assert yahoo.histories_asked == {"F0": 1, "F1": 2}


def test_a_host_that_goes_away_is_an_error(tmp_path):
    with refusing_address() as address, pytest.raises(DownloadError, match="request to Yahoo failed"):
        download_prices({"F0": []}, tmp_path, Request(FIRST, LAST, 2, 0.0, address))


def test_two_level_columns_and_a_time_zone_east_of_greenwich():
    columns = pd.MultiIndex.from_product([["Open", "High", "Low", "Close"], ["X"]])
    history = pd.DataFrame([[2.0, 3.0, 1.0, 2.5]], pd.DatetimeIndex(["2024-03-01"], tz="Asia/Tokyo"), columns)
    (bar,) = tidy_history(history).itertuples()
    assert (bar.date, bar.high, bar.low) == (pd.Timestamp("2024-03-01"), 3.0, 1.0)


def test_downloads_of_format_1_open_whole(monkeypatch):
    monkeypatch.setenv("LATENTECON_OFFLINE", "1")
    stored = Path(__file__).parents[1] / "stored/downloads_v1"
    bars, missing = download_prices({"MADEUP": [], "GONE": []}, stored, Request(date(2024, 12, 30), LAST))
    assert bars.iloc[1].tolist() == [pd.Timestamp(LAST), "MADEUP", 10.5, 12.0, 10.0, 11.0, 10.75]
    assert list(missing) == ["GONE"]
