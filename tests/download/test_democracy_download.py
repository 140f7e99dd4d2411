import hashlib

import pytest

from latentecon.data.download.democracy import download_democracy
from latentecon.errors import DownloadError, InputError
from latentecon.replication.acquire.democracy import read_democracy
from latentecon.replication.acquire.source import choose_source
from latentecon.replication.config import DEMOCRACY_SHA256, DataSet
from tests.loopback import refusing_address, serve

CONTENT = b"a panel " * 1000
CHECKSUM = hashlib.sha256(CONTENT).hexdigest()


def test_a_sound_copy_is_reused_and_a_damaged_one_replaced(tmp_path):
    requests = []
    with serve(lambda path, query: requests.append(path) or (200, CONTENT)) as address:
        path = download_democracy(f"{address}/panel", CHECKSUM, tmp_path)
        download_democracy(f"{address}/panel", CHECKSUM, tmp_path)
        assert len(requests) == 1
        path.write_bytes(CONTENT[:100])
        assert download_democracy(f"{address}/panel", CHECKSUM, tmp_path).read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((200, b"another"), "wrong checksum"),
        ((200, CONTENT[:50], len(CONTENT)), "cut short"),
        ((429, b""), "429"),
    ],
)
def test_a_bad_download_leaves_nothing(tmp_path, reply, message):
    with serve(lambda path, query: reply) as address, pytest.raises(DownloadError, match=message):
        download_democracy(f"{address}/panel", CHECKSUM, tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_local_file_with_another_checksum_is_refused(tmp_path):
    (tmp_path / "5yearpanel.dta").write_bytes(CONTENT)
    with pytest.raises(InputError, match="wrong checksum"):
        read_democracy(tmp_path / "5yearpanel.dta", DEMOCRACY_SHA256)


def test_the_real_panel_has_the_pinned_checksum_and_the_balanced_sample(reference_data):
    panel = read_democracy(reference_data("5yearpanel.dta"), DEMOCRACY_SHA256)
    assert panel["samplebalancefe"].sum() == 90 * 7


def test_the_order_of_sources(tmp_path, monkeypatch):
    monkeypatch.setenv("LATENTECON_DATA", str(tmp_path))

    def source(address, downloaded=False, **config):
        return choose_source("democracy", DataSet(**config), url=address, downloaded=downloaded)

    with serve(lambda path, query: (429, b"")) as rate_limited, refusing_address() as unreachable:
        assert source(rate_limited) == "download"
        assert source(unreachable) == "stand-in"
        assert source(unreachable, source="download") == "download"
        monkeypatch.setenv("LATENTECON_OFFLINE", "1")
        assert source(rate_limited) == "stand-in"
        assert source(rate_limited, downloaded=True) == "download"
        with pytest.raises(InputError, match="does not exist"):
            source(rate_limited, file=str(tmp_path / "absent.dta"))
        (tmp_path / "5yearpanel.dta").touch()
        assert source(rate_limited, downloaded=True) == "file"
        assert source(rate_limited, source="stand-in") == "stand-in"
