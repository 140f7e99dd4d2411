"""No job stays in a cluster's queue unannounced. The schedulers' commands are imitations."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import yaml

from latentecon.replication.runner import schedulers
from latentecon.replication.runner.queued_jobs import QueuedJobs
from tests.project import ROOT

GRID_ENGINE, PBS = schedulers.SCHEDULERS["gridengine"], schedulers.SCHEDULERS["pbs"]
QSUB = 'cat > job; echo "$@" > asked; echo $$ >> submitted; echo $$'
QDEL = "printf '%s\\n' \"$@\" >> cancelled"


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(**commands):
        for name, text in commands.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
            (tmp_path / name).chmod(0o755)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv(schedulers.CHOICE, "gridengine")
    monkeypatch.setenv(schedulers.RUN, "another")
    monkeypatch.setattr(schedulers, "LATENCY_SECONDS", 0)
    install(qsub=QSUB, qdel=QDEL, qstat="")
    return install


def lines(path):
    return sorted(Path(path).read_text().split()) if Path(path).exists() else []


def submit():
    return schedulers.submit(GRID_ENGINE, 2000, 15, "script")


def wait_for(path, process):
    deadline = time.monotonic() + 120
    while not Path(path).exists():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.02)


def test_a_run_that_is_stopped_amid_status_checks_cancels_all_its_jobs(clean, install):
    """By then the executor's own list of jobs is empty."""
    install(qstat="touch polled; while [ ! -e cancelled ] && [ -e submitted ]; do sleep 0.05; done")
    flags = ["--profile", "profiles/generic", "--seconds-between-status-checks", "1"]
    with subprocess.Popen(**clean.command("network_eb_table2", *flags, batch_size=5)) as run:
        try:
            wait_for(clean.root / "polled", run)
            run.send_signal(signal.SIGTERM)
            printed = run.communicate(timeout=120)[0]
        finally:
            (clean.root / "cancelled").touch()
            run.kill()
    assert lines(clean.root / "submitted") == lines(clean.root / "cancelled") != []
    assert "Cancelled" in printed and "Traceback" not in printed


def test_only_this_runs_unfinished_jobs_are_cancelled(install):
    of_another_run, said = submit(), []
    queued = QueuedJobs(None, said.append)
    finished, waiting = submit(), submit()
    (schedulers.FOLDER / f"{finished}.exit").write_text("0")
    assert schedulers.status(GRID_ENGINE, finished) == "success"
    assert queued.cancel() == queued.cancel() == {waiting}
    assert lines("cancelled") == [waiting] and said == ["Cancelled 1 submitted job."]
    schedulers.main(["cancel"])
    assert lines("cancelled") == sorted([waiting, of_another_run])


def test_a_job_that_cannot_be_cancelled_is_named(install):
    queued = QueuedJobs(None, (said := []).append)
    ended, stubborn = submit(), submit()
    install(qdel="exit 1", qstat=f'[ "$2" = {ended} ] && echo "Following jobs do not exist"')
    queued.cancel()
    assert said[-1].endswith(f"may still be in the queue: {stubborn}. Try: qdel {stubborn}")


def test_a_submission_that_is_interrupted_is_cancelled_too(install):
    install(qsub=f"touch started; while [ ! -e go ]; do sleep 0.02; done; {QSUB}")
    queued = QueuedJobs(None, print)
    with subprocess.Popen(
        [sys.executable, "-m", schedulers.__name__, "submit", "1", "1", "script"]
    ) as process:
        wait_for("started", process)
        process.kill()  # as the executor does after Ctrl-C
    Path("go").touch()
    assert sorted(queued.cancel()) == lines("submitted") == lines("cancelled") != []


SLURM = {
    "cancelled": ("echo 7; echo 8", 'echo "$@" > cancelled', "Cancelled 2 submitted jobs."),
    "refused": ("echo 7; echo 8", "exit 1", "queue: 7, 8. Try: scancel --name=abc"),
    "controller down": ("exit 1", "exit 1", "all that are named abc"),
}


@pytest.mark.parametrize(("squeue", "scancel", "message"), SLURM.values(), ids=SLURM)
def test_slurms_jobs_go_by_the_runs_name(install, squeue, scancel, message):
    install(squeue=squeue, scancel=scancel)
    QueuedJobs("abc", (said := []).append).cancel()
    assert len(said) == 1 and message in said[0]
    assert lines("cancelled") == ["--name=abc"] * ("Cancelled" in message)


def test_the_profiles_command_reaches_lsf(install):
    install(bkill=QDEL, qdel="exit 127")
    command = yaml.safe_load((ROOT / "profiles/generic/config.yaml").read_text())[
        "cluster-generic-cancel-cmd"
    ]
    env = os.environ | {schedulers.CHOICE: "lsf", "LATENTECON_PYTHON": sys.executable}
    subprocess.run([ROOT / command, "7", "8"], env=env, check=True)
    assert lines("cancelled") == ["7", "8"]


@pytest.mark.parametrize(("state", "outcome"), [("Rr", "running"), ("Rq", "running"), ("Eqw", "failed")])
def test_grid_engines_reason_ends_only_a_job_in_error(install, capsys, state, outcome):
    job = submit()
    report, listing = (
        "error reason    1:  no such directory",
        f"  {job} 0.5 latentecon Eve {state} 01/01/2024",
    )
    install(qstat=f'[ "$1" = -j ] && echo "{report}" || echo "{listing}"')
    assert schedulers.status(GRID_ENGINE, job) == outcome
    if outcome == "running":
        assert schedulers.status(GRID_ENGINE, job) == "running" and not lines("cancelled")
    else:
        assert lines("cancelled") == [job] and "no such directory" in capsys.readouterr().err
        assert "no such directory" in (schedulers.FOLDER / f"{job}.log").read_text()


def test_pbs_may_split_a_character_or_hold_a_job(install):
    job = submit()
    install(qstat=r"printf 'job_state = R\nVariable_List = HOME=/home/Jos\303\n\t\251\n'")
    assert schedulers.status(PBS, job) == "running"
    install(qstat="echo '    comment = job held, too many failed attempts to run'")
    assert schedulers.status(PBS, job) == "failed" and lines("cancelled") == [job]


def test_a_site_replaces_the_request_and_jobs_find_their_libraries(install, monkeypatch):
    monkeypatch.setenv(schedulers.REQUEST, "-l select=1:mem={mb}mb -l walltime={clock}")
    monkeypatch.setenv("LD_LIBRARY_PATH", "/my libraries")
    Path("script").write_text('echo "$LD_LIBRARY_PATH" > found')
    schedulers.submit(PBS, 2000, 75, "script")
    assert Path("asked").read_text().endswith("cluster/ -l select=1:mem=2000mb -l walltime=1:15:00\n")
    subprocess.run(["sh", "job"], env={"PATH": os.defpath}, check=True)
    assert Path("found").read_text() == "/my libraries\n"
    monkeypatch.setenv(schedulers.REQUEST, "-l mem={gigabytes}")
    with pytest.raises(SystemExit, match=r"gigabytes.*\{mb\}"):
        submit()
