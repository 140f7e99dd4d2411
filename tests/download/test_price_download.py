from datetime import date
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

import numpy as np
import pandas as pd
import pytest

from latentecon.data.download.coverage import trading_days
from latentecon.data.download.prices import Request, download_prices
from latentecon.data.download.yahoo import tidy_history
from latentecon.errors import DownloadError
from tests.loopback import FakeYahoo, refusing_address, serve

FIRST, LAST = date(2024, 12, 2), date(2024, 12, 31)
DAYS = pd.bdate_range(FIRST, LAST).drop("2024-12-25")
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
    assert list(bars["date"]) == list(DAYS)
    np.testing.assert_array_equal(bars["high"], FakeYahoo.highs("F0", len(bars)))
    assert set(bars["close"]) == {100.0} and set(bars["adj_close"]) == {90.0}


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("rate limit", "limiting the rate"),
        ("nothing", "returned nothing"),
        ("cut", "failed"),
        ("blocked", r"blocks this client \(HTTP 403\)"),
        ("down", "cannot be read"),
        ("server error", "HTTP 500"),
    ],
)
def test_a_failure_halfway_keeps_what_arrived_and_the_next_run_fetches_the_rest(
    yahoo, download, tmp_path, fault, message
):
    firms = {"F0": [], "F1": [], "F2": []}
    yahoo.faults["F1"] = [fault]
    with pytest.raises(DownloadError, match=f"{message}.*F1, after 3 tries"):
        download(firms)
    assert kept(tmp_path) == ["F0.csv"]

    yahoo.faults.clear()
    yahoo.histories_asked.clear()
    bars, _ = download(firms)
    assert set(bars["ticker"]) == set(firms)
    assert set(yahoo.histories_asked) == {"F1", "F2"}


@pytest.mark.parametrize("fault", ["nothing", "short", "cut", "no bars", ["2024-12-10"]])
def test_a_passing_fault_is_retried(yahoo, download, fault):
    yahoo.faults["F0"] = [fault, None]
    bars, missing = download({"F0": []})
    assert not missing and len(bars) == len(DAYS)


def test_the_pause_doubles(yahoo, tmp_path, monkeypatch):
    pauses = []
    monkeypatch.setattr("latentecon.data.download.prices.time.sleep", pauses.append)
    yahoo.faults["F0"] = ["nothing"]
    with serve(yahoo) as address, pytest.raises(DownloadError):
        download_prices({"F0": []}, tmp_path, Request(FIRST, LAST, 4, 5.0, address))
    assert pauses == [5, 10, 20]


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("unknown", "delisted"),
        ("no such dates", "Data doesn't exist"),
        ("no bars", "no bars"),
        ("null bars", "no bars"),
        ("no time zone", "no bars"),
        ("short", "runs only from 2024-12-16 to 2024-12-31"),
        (["2024-12-31"], "runs only from 2024-12-02 to 2024-12-30"),
        (list(DAYS[5:11]), "lacks the 6 trading days from 2024-12-09 to 2024-12-16"),
        (list(DAYS[1:-1:2]), "lacks 10 of the 21 trading days"),
    ],
)
def test_a_dead_symbol_leads_to_its_aliases_and_then_is_dropped_and_named(yahoo, download, fault, reason):
    yahoo.faults = {symbol: [fault] for symbol in ("OLD", "GONE", "ALSO")}
    firms = {"OLD": ["NEW"], "GONE": ["ALSO"], "F0": []}
    bars, missing = download(firms)
    assert set(bars["ticker"]) == {"OLD", "F0"}
    np.testing.assert_array_equal(bars["high"][: len(DAYS)], FakeYahoo.highs("NEW", len(DAYS)))
    assert list(missing) == ["GONE"] and missing["GONE"].count(reason) == 2 and "ALSO" in missing["GONE"]

    yahoo.histories_asked.clear()
    assert download(firms)[1] == missing and not yahoo.histories_asked


def test_a_blocked_client_does_not_go_on_to_the_aliases(yahoo, download):
    yahoo.faults["F0"] = ["blocked"]
    with pytest.raises(DownloadError, match="403"):
        download({"F0": ["OTHER"]})
    assert "OTHER" not in yahoo.histories_asked


@pytest.mark.parametrize("day", ["2024-12-02", "2024-12-10", "2024-12-31"])
def test_a_day_that_most_firms_lack_is_named_and_costs_no_firm(yahoo, download, capsys, day):
    yahoo.faults = {ticker: [[day]] for ticker in ("F0", "F1", "F2")}
    bars, missing = download({"F0": [], "F1": [], "F2": [], "F3": []})
    assert not missing and len(bars) == 4 * (len(DAYS) - 1)
    assert f"All or most firms lack {day}" in capsys.readouterr().out
    assert yahoo.histories_asked == {"F0": 2, "F1": 1, "F2": 1, "F3": 1}


def test_a_firm_that_lacks_a_day_is_kept_and_the_day_named(yahoo, download, capsys):
    yahoo.faults["F1"] = [["2024-12-10"]]
    assert not download({"F0": [], "F1": [], "F2": []})[1]
    assert "F1 lacks 2024-12-10." in capsys.readouterr().out


def test_a_file_kept_while_yahoo_lacked_the_last_day_is_fetched_again(yahoo, download):
    yahoo.faults["F0"] = [["2024-12-31"], ["2024-12-31"], None]
    download({"F0": []})
    bars, missing = download({"F0": [], "F1": [], "F2": []})
    assert not missing and len(bars) == 3 * len(DAYS)


def test_the_calendar_is_that_of_real_prices(reference_data):
    days = pd.to_datetime(pd.read_csv(reference_data("prices.csv.gz"), usecols=["date"])["date"].unique())
    assert list(trading_days(date(2013, 1, 2), LAST)) == list(days)


def test_the_imitation_turns_away_a_client_that_is_no_browser(yahoo):
    with serve(yahoo) as address, pytest.raises(HTTPError, match="429"):
        urlopen(f"{address}/v8/finance/chart/F0")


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


def test_a_mark_of_format_1_does_not_hide_a_new_alias(yahoo, download, tmp_path, monkeypatch):
    download({"F0": []})
    (tmp_path / "prices/EQR.unavailable").write_text("EQR: Yahoo says: No data found, symbol may be delisted")
    yahoo.faults["EQR"] = ["unknown"]
    firms = {"F0": [], "EQR": ["VMRK"]}
    with refusing_address() as address:
        assert "VMRK" in download_prices(firms, tmp_path, Request(FIRST, LAST, mirror=address))[1]["EQR"]
    with monkeypatch.context() as offline:
        offline.setenv("LATENTECON_OFFLINE", "1")
        assert "VMRK" in download(firms)[1]["EQR"]
    assert not download(firms)[1]
    assert kept(tmp_path) == ["EQR.csv", "F0.csv"]


def test_a_file_of_format_1_with_a_hole_is_left_out_until_it_can_be_fetched(download, tmp_path, monkeypatch):
    firms = {"F0": [], "F1": []}
    whole, _ = download(firms)
    lines = (tmp_path / "prices/F1.csv").read_text().splitlines(keepends=True)
    (tmp_path / "prices/F1.csv").write_text("".join(lines[:5] + lines[15:]))
    with monkeypatch.context() as offline:
        offline.setenv("LATENTECON_OFFLINE", "1")
        assert "lacks the 10 trading days" in download(firms)[1]["F1"]
    pd.testing.assert_frame_equal(download(firms)[0], whole)
