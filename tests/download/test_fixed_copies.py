"""The archive of prices, and the R package's copy of the panel."""

import csv
import hashlib
import json
import subprocess
import sys

import pandas as pd
import pytest

from latentecon.data.download import democracy
from latentecon.data.download.archive import download_archive
from latentecon.errors import DownloadError
from latentecon.replication.acquire.democracy import read_democracy
from latentecon.replication.acquire.plan import data_job
from latentecon.replication.acquire.tickers import read_tickers
from latentecon.replication.config import validate_config
from latentecon.replication.runner.closing import data_lines
from tests.loopback import refusing_address, serve
from tests.project import ROOT

TICKERS = ROOT / "resources/tickers.csv"
MADE_UP = b"Date,Open,High,Low,Close,Volume\n2012-12-31,1,2,1,1,9\n2013-01-02,3,4.5,2,3,9\n"
CHECKSUM = hashlib.sha256(MADE_UP).hexdigest()


@pytest.fixture
def listing(tmp_path):
    path = tmp_path / "listing.csv"
    path.write_text(f"ticker,path,sha256\nJPM,data/JPM.csv,{CHECKSUM}\nFISV,data/FI.csv,{CHECKSUM}\n")
    return path


def run_job(folder, name, data, **inputs):
    """The data set and its record, from the job that the config leads to."""
    config = validate_config({"data": {"downloads": str(folder / "downloads"), name: data}})
    script, _, settings = data_job(name, config, TICKERS)
    table, record = folder / f"{name}.parquet", folder / f"{name}.json"
    files = {
        "input": {key: [str(path)] for key, path in inputs.items()},
        "output": {"table": str(table), "source": str(record)},
    }
    arguments = [json.dumps(files), json.dumps(settings), folder / "log"]
    subprocess.run([sys.executable, ROOT / "scripts" / script, *arguments], check=True)
    return pd.read_parquet(table), record


def test_the_archive_lists_each_of_the_papers_firms():
    with (ROOT / "resources/price_archive.csv").open() as file:
        assert sorted(row["ticker"] for row in csv.DictReader(file)) == sorted(read_tickers(TICKERS))


def test_the_archive_gives_the_papers_years_under_the_papers_tickers(tmp_path, listing):
    asked = []
    with serve(lambda path, query: asked.append(path) or (200, MADE_UP)) as address:
        data = {"source": "archive", "archive_url": f"{address}/copy/"}
        bars, record = run_job(tmp_path, "prices", data, tickers=TICKERS, archive=listing)
    assert asked == ["/copy/data/JPM.csv", "/copy/data/FI.csv"]
    assert bars[["ticker", "high"]].to_numpy().tolist() == [["FISV", 4.5], ["JPM", 4.5]]
    assert json.loads(record.read_bytes())["source"] == "archive"


@pytest.mark.parametrize(
    ("reply", "message", "tries"), [((200, b"another"), "wrong checksum", 1), ((429, b""), "429", 3)]
)
def test_a_bad_file_is_an_error_and_the_next_run_fetches_only_that(tmp_path, listing, reply, message, tries):
    replies, asked = {"/data/FI.csv": reply}, []
    with serve(lambda path, query: asked.append(path) or replies.get(path, (200, MADE_UP))) as address:

        def download():
            folder = tmp_path / "archive"
            return download_archive(address, listing, ["JPM", "FISV"], folder, attempts=3, wait_seconds=0)

        with pytest.raises(DownloadError, match=message):
            download()
        assert [path.name for path in (tmp_path / "archive").iterdir()] == ["JPM.csv"]
        replies.clear()
        assert len(download()) == 2
    assert asked == ["/data/JPM.csv", *["/data/FI.csv"] * (tries + 1)]


def test_the_r_packages_copy_is_the_same_panel_and_the_record_says_so(tmp_path, monkeypatch, reference_data):
    copy, original = reference_data("archive/DemocracyIncome.rda"), reference_data("5yearpanel.dta")
    monkeypatch.setenv("LATENTECON_DATA", str(tmp_path))
    with refusing_address() as dead, serve(lambda path, query: (200, copy.read_bytes())) as address:
        countries = ROOT / "resources/network_eb/countries.csv"
        panel, record = run_job(
            tmp_path, "democracy", {"url": dead, "fallback_url": address}, countries=countries
        )
    expected = read_democracy(original).fillna({"samplebalancefe": 0})
    pd.testing.assert_frame_equal(
        *(frame.set_index(["country", "year"]).sort_index() for frame in (panel, expected)), check_exact=True
    )
    assert json.loads(record.read_bytes())["sha256"] == democracy.R_PACKAGE_SHA256
    assert address in next(data_lines(record))


@pytest.mark.parametrize(
    ("first", "message", "paths"),
    [((200, b"another"), "dta has the wrong", ["/dta"]), ((404, b""), "rda has the wrong", ["/dta", "/rda"])],
)
def test_a_wrong_checksum_at_either_address_is_an_error(tmp_path, first, message, paths):
    asked = []
    with (
        serve(
            lambda path, query: asked.append(path) or (first if path == "/dta" else (200, b"R"))
        ) as address,
        pytest.raises(DownloadError, match=message),
    ):
        democracy.download_democracy(f"{address}/dta", CHECKSUM, tmp_path, f"{address}/rda")
    assert asked == paths
    assert not list(tmp_path.iterdir())


def test_the_r_packages_copy_does_not_stand_for_another_version():
    config = validate_config({"data": {"democracy": {"source": "download", "sha256": CHECKSUM}}})
    assert data_job("democracy", config, TICKERS)[2]["fallback_url"] is None
