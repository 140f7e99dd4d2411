import os
import resource
import signal
import subprocess
import time

import pytest

from tests.loopback import FakeYahoo, refusing_address, serve
from tests.project import PLAIN

ONLINE = {"LATENTECON_OFFLINE": ""} | PLAIN


def test_a_run_killed_in_a_batch_resumes_to_the_same_table(finished, clean):
    logs = clean.results / "logs/network_eb/effects/paper"
    with subprocess.Popen(
        **clean.command("network_eb_table2", cores=1, batch_size=5), start_new_session=True
    ) as run:
        while len(list(logs.glob("*.log"))) < 2:
            assert run.poll() is None
            time.sleep(0.005)
        os.killpg(run.pid, signal.SIGKILL)
    (kept,) = clean.results.glob("batches/**/[0-9]*.parquet")
    done = clean.done("network_eb_table2", batch_size=5)
    assert len(done) == 2
    assert f"network_eb/effects/paper/{kept.stem}" not in done
    assert clean.tables() == finished.tables("**/network_eb/table2.*")


def test_a_truncated_batch_is_recomputed_alone(finished, project):
    batch = project.results / "batches/post_eb/nonparametric/uniform/1-10.parquet"
    batch.write_bytes(batch.read_bytes()[:-50])
    done = project.done("post_eb_table_nonparametric", env=PLAIN)
    assert done == {"post_eb/nonparametric/uniform/1-10", "post_eb/table_nonparametric"}
    assert project.tables("post_eb/*") == finished.tables("post_eb/*")


def test_a_full_disk_leaves_nothing_partial(project):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    for path in project.results.glob("mmnar/figure3.*"):
        path.unlink()
    assert "no room on the disk" in project.run(
        "mmnar_figure3", fails=True, preexec_fn=limit_file_size, env=PLAIN
    )
    assert not list(project.results.glob("mmnar/*figure3*"))
    assert project.done("mmnar_figure3", env=PLAIN) == {"mmnar/figure3"}


@pytest.mark.parametrize(
    ("answer", "message"), [((200, b"another file"), "checksum"), ((200, b"cut", 5000), "download")]
)
def test_a_bad_download_is_an_error_and_no_stand_in(clean, answer, message):
    with serve(lambda path, query: answer) as address:
        addresses = {"url": f"{address}/p.dta", "fallback_url": f"{address}/p.rda"}
        printed = clean.run("network_eb_table3", fails=True, env=ONLINE, data={"democracy": addresses})
    assert any(line.startswith("Error: ") and message in line for line in printed.splitlines())
    assert not [path for path in clean.root.glob("data/**/*") if path.is_file()]
    assert not clean.tables()


def test_a_damaged_data_file_is_an_error(clean, tmp_path):
    (tmp_path / "5yearpanel.dta").write_bytes(b"damaged")
    assert "wrong checksum" in clean.run(
        "network_eb_table3", fails=True, env={"LATENTECON_DATA": str(tmp_path)} | PLAIN
    )


def test_an_unreachable_host_gives_a_stand_in(clean):
    with refusing_address() as address:
        addresses = {"url": address, "fallback_url": address}
        assert "STAND-IN" in clean.run("network_eb_table3", env=ONLINE, data={"democracy": addresses})


@pytest.mark.parametrize("fault", ["rate limit", "nothing"])
def test_when_yahoo_fails_halfway_the_rest_finishes_and_the_next_run_resumes(clean, fault):
    tickers = clean.root / "resources/tickers.csv"
    lines = tickers.read_text().splitlines(keepends=True)[:13]
    tickers.write_text("".join(lines))
    names = [line.split(",")[0] for line in lines[1:]]
    yahoo = FakeYahoo("2013-01-01", "2025-01-10")
    yahoo.faults = {name: [fault] for name in names[6:]}
    with serve(yahoo) as address:
        options = {"env": ONLINE, "data": {"prices": {"mirror": address, "attempts": 2, "wait_seconds": 0}}}
        assert "only the rest will be fetched" in clean.run(
            "mmnar_table2", "network_eb_figure1", fails=True, **options
        )
        assert (clean.results / "network_eb/figure1.png").exists()
        assert not clean.tables()
        yahoo.faults.clear()
        yahoo.histories_asked.clear()
        assert "STAND-IN" not in clean.run("mmnar_table2", **options)
    assert list(yahoo.histories_asked) == names[6:]


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (
            {"mmnar": {"simulation": {"persistance": 0.4}}},
            "nearest valid key is mmnar.simulation.persistence",
        ),
        ({"network_eb": {"simulation": {"within": 2}}}, "network_eb.simulation.within"),
    ],
)
def test_a_bad_config_stops_before_any_job(clean, config, message):
    assert message in clean.run(fails=True, **config)
    assert not clean.results.exists()


def test_false_on_the_command_line_is_false(clean):
    command = clean.command("network_eb_table2", "--dry-run", "--printshellcmds")
    command["args"] += ["--config", "network_eb={simulation: {directed: false}}"]
    assert '"directed": false' in subprocess.run(**command).stdout
