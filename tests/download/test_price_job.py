"""The choice of a source and the download's job, on the paper's years and tickers."""

import json
import subprocess
import sys

import pandas as pd

from latentecon.data.download.files import ticker_file, unavailable_file
from latentecon.replication.acquire.plan import data_job
from latentecon.replication.config import validate_config
from latentecon.replication.runner.closing import data_lines
from tests.loopback import FakeYahoo, refusing_address, serve
from tests.project import ROOT

TICKERS = ROOT / "resources/tickers.csv"


def planned(folder, mirror, tickers):
    prices = {"mirror": mirror, "wait_seconds": 0}
    config = validate_config({"data": {"downloads": str(folder), "prices": prices}})
    script, _, settings = data_job("prices", config, tickers)
    return script, settings


def some_tickers(folder, names):
    header, *rows = TICKERS.read_text().splitlines(keepends=True)
    path = folder / "tickers.csv"
    path.write_text("".join([header, *(row for row in rows if row.split(",")[0] in names)]))
    return path


def test_renamed_firms_are_found_and_the_run_ends_by_naming_what_is_missing(tmp_path, monkeypatch):
    monkeypatch.setenv("LATENTECON_DATA", str(tmp_path))
    yahoo = FakeYahoo("2013-01-01", "2025-01-10")
    renamed = {"BK": "BNY", "EQR": "VMRK", "MMC": "MRSH"}
    yahoo.faults = {symbol: [["2020-03-16"]] for symbol in renamed.values()}
    yahoo.faults |= {"BK": ["no such dates"], "EQR": ["no bars"], "MMC": ["unknown"]}
    yahoo.faults["JPM"] = [list(yahoo.days[1000:1400])]
    tickers = some_tickers(tmp_path, [*renamed, "JPM"])
    table, record = tmp_path / "prices.parquet", tmp_path / "prices.json"
    files = {"input": {"tickers": [str(tickers)]}, "output": {"table": str(table), "source": str(record)}}
    with serve(yahoo) as address:
        script, settings = planned(tmp_path, address, tickers)
        arguments = [json.dumps(files), json.dumps(settings), tmp_path / "log"]
        subprocess.run([sys.executable, ROOT / "scripts" / script, *arguments], check=True)

    highs = pd.read_parquet(table).groupby("ticker")["high"].agg(list).to_dict()
    assert highs == {old: list(FakeYahoo.highs(new, 3019)) for old, new in renamed.items()}
    hole, day = data_lines(record)
    assert "JPM: the history lacks the 400 trading days from 2016-12-20 to 2018-07-24" in hole
    assert "data.prices.source: archive" in hole
    assert "All or most firms lack 2020-03-16" in day


def test_without_a_network_only_a_finished_download_is_used(tmp_path, monkeypatch):
    monkeypatch.setenv("LATENTECON_DATA", str(tmp_path))
    tickers = some_tickers(tmp_path, ["AVB", "JPM"])
    (tmp_path / "prices").mkdir()
    ticker_file(tmp_path, "JPM").touch()
    with serve(lambda path, query: (403, b"")) as blocked, refusing_address() as unreachable:
        assert planned(tmp_path, blocked, tickers)[0] == "data/prices_download.py"
        assert planned(tmp_path, unreachable, tickers)[0] == "data/prices_stand_in.py"
        unavailable_file(tmp_path, "AVB").touch()
        assert planned(tmp_path, unreachable, tickers)[0] == "data/prices_download.py"
