"""Project STAR follows the rules of the democracy panel."""

import hashlib
from pathlib import Path

import pytest

from latentecon.data.download.files import STAR_NAME, star_file
from latentecon.data.download.pinned import Copy, download_pinned
from latentecon.errors import DownloadError, InputError
from latentecon.replication.acquire.plan import data_job
from latentecon.replication.acquire.star import read_star
from latentecon.replication.config import STAR_SHA256, validate_config
from latentecon.replication.post_eb.stand_in import simulate_star
from tests.loopback import refusing_address, serve

CONTENT = b"pupils " * 1000
CHECKSUM = hashlib.sha256(CONTENT).hexdigest()


def test_a_file_comes_first_then_a_download_then_a_stand_in(tmp_path, monkeypatch):
    monkeypatch.setenv("LATENTECON_DATA", str(tmp_path))

    def job(url):
        data = {"downloads": str(tmp_path / "downloads"), "star": {"url": url, "sha256": CHECKSUM}}
        return data_job("star", validate_config({"data": data}), Path())

    with serve(lambda path, query: (200, CONTENT)) as address, refusing_address() as unreachable:
        assert job(unreachable)[0] == "data/star_stand_in.py"
        script, _, settings = job(address)
        assert script == "data/star_download.py"
        copy = Copy(settings["url"], settings["sha256"], star_file(Path(settings["downloads"])))
        assert download_pinned(STAR_NAME, copy).read_bytes() == CONTENT
        assert job(unreachable)[0] == "data/star_download.py"  # the kept copy serves
        (tmp_path / "archive").mkdir()
        (tmp_path / STAR_NAME).touch()
        assert job(address) == ("data/star_file.py", {"file": tmp_path / STAR_NAME}, {"sha256": CHECKSUM})


@pytest.mark.parametrize(("reply", "message"), [((200, b"another"), "wrong checksum"), ((404, b""), "404")])
def test_a_bad_download_names_its_cure_and_leaves_nothing(tmp_path, reply, message):
    with serve(lambda path, query: reply) as address, pytest.raises(DownloadError, match=message) as caught:
        download_pinned(STAR_NAME, Copy(f"{address}/star", CHECKSUM, star_file(tmp_path)))
    assert "put archive/star.rda in the folder LATENTECON_DATA" in str(caught.value)
    assert not list(tmp_path.iterdir())


def test_a_local_file_with_another_checksum_is_refused(tmp_path):
    star_file(tmp_path).write_bytes(CONTENT)
    with pytest.raises(InputError, match=r"data\.star\.file"):
        read_star(star_file(tmp_path), STAR_SHA256)


def test_the_real_file_has_the_pinned_checksum_and_the_stand_ins_layout(reference_data):
    real, stand_in = read_star(reference_data(STAR_NAME), STAR_SHA256), simulate_star(0)
    assert (len(real), real["pupil"].nunique()) == (26_796, 11_598)
    assert set(real) == set(stand_in)
    assert set(real["grade"]) == set(stand_in["grade"])
    assert set(real["class_type"]) >= set(stand_in["class_type"])
