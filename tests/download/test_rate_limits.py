"""A host that answers 429. Pauses are recorded, and not slept."""

import hashlib
import time
from datetime import date
from email.utils import formatdate
from types import SimpleNamespace

import pytest

from latentecon.data.download import checked, prices
from latentecon.data.download.archive import download_archive
from latentecon.data.download.democracy import download_democracy
from latentecon.data.download.rate_limit import asked_wait
from latentecon.errors import DownloadError
from tests.loopback import FakeYahoo, serve

CHECKSUM = hashlib.sha256(b"data").hexdigest()


class Limiting:
    def __init__(self, refusals, retry_after):
        self.refusals, self.retry_after, self.asked = refusals, retry_after, []

    def __call__(self, path, query):
        self.asked.append(path)
        return (429, b"") if len(self.asked) <= self.refusals else (200, b"data")


@pytest.fixture
def pauses(monkeypatch):
    found = []
    for module in (checked, prices):
        monkeypatch.setattr(module, "time", SimpleNamespace(sleep=found.append))
    return found


def test_a_wait_is_a_count_or_a_date():
    assert [asked_wait(text) for text in ("60", None, "soon", "-5", formatdate(0))] == [60, 0, 0, 0, 0]
    assert asked_wait(formatdate(time.time() + 1000, usegmt=True)) == pytest.approx(1000, abs=100)


def test_one_file_is_asked_for_again_after_the_wait(tmp_path, pauses):
    with serve(Limiting(1, "60")) as address:
        assert download_democracy(address, CHECKSUM, tmp_path).read_bytes() == b"data"
    assert pauses == [60]


def test_a_host_that_says_to_wait_is_not_asked_for_its_second_copy(tmp_path, pauses):
    with serve(host := Limiting(9, "3600")) as address, pytest.raises(DownloadError, match="3,600 seconds"):
        download_democracy(f"{address}/a", CHECKSUM, tmp_path, f"{address}/b")
    assert host.asked == ["/a"] and not pauses


def test_the_archive_waits_and_is_not_said_to_have_moved(tmp_path, pauses):
    (tmp_path / "list.csv").write_text(f"ticker,path,sha256\nA,a.csv,{CHECKSUM}\n")
    with (
        serve(Limiting(9, "60")) as address,
        pytest.raises(DownloadError, match="limiting the rate") as error,
    ):
        download_archive(address, tmp_path / "list.csv", ["A"], tmp_path, attempts=4, wait_seconds=20)
    assert pauses == [60, 60, 80] and "moved" not in str(error.value)


@pytest.mark.parametrize(("wait", "expected"), [("60", [60]), ("3600", [])], ids=["short", "too long"])
def test_yahoo_gets_its_wait(tmp_path, pauses, wait, expected):
    yahoo = FakeYahoo("2024-11-01", "2025-01-31")
    yahoo.faults["A"], yahoo.retry_after = ["rate limit"], wait
    with serve(yahoo) as address, pytest.raises(DownloadError, match="asks for a wait"):
        request = prices.Request(date(2024, 12, 2), date(2024, 12, 31), 2, 1.0, address)
        prices.download_prices({"A": []}, tmp_path, request)
    assert pauses == expected
