"""How a run ends when a job fails, or when it is stopped."""

import os
import resource
import signal
import subprocess
import time
from contextlib import contextmanager

from latentecon.replication.execution.processes import has_ended
from latentecon.replication.runner.failures import error_lines
from tests.project import PLAIN

WAITS = "results/quick/waits.txt"


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def waiting_run(toy, **options):
    """A run whose one job has started, and that job's process id."""
    pid_file = toy.root / "waits.pid"
    # A test run in the background inherits an ignored SIGINT.
    with subprocess.Popen(
        **toy.command(WAITS, **options),
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        try:
            wait_until(lambda: run.poll() is not None or (pid_file.exists() and pid_file.read_text()))
            assert run.poll() is None, run.stdout.read()
            yield run, int(pid_file.read_text())
        finally:
            (toy.root / "go").touch()


def read_to(run, words):
    return next(line for line in run.stdout if words in line)


def test_errors_are_whole_in_the_logs_and_end_the_run_in_a_screen(toy):
    stale = toy.results / "logs/earlier.log"
    stale.parent.mkdir(parents=True)
    stale.write_text("The job failed:\nError: of an earlier run")
    targets = [f"results/quick/{name}.txt" for name in ("fails1", "fails2", "killed")]
    printed = toy.run(*targets, "--retries", "1", fails=True, env=PLAIN)
    end = printed.partition("\nLog: ")[2]
    assert end.count("ValueError: first line\nsecond line") == 1
    assert "and 1 more logs" in end
    assert "lack of memory" in end
    assert "earlier" not in end
    assert end.endswith("the same command resumes.\n")
    assert "Trying again: fails1" in printed
    assert len(printed) < 2000
    assert "Traceback" in (toy.results / "logs/fails2.log").read_text()
    assert "lack of memory" in (toy.results / "logs/killed.log").read_text()


def test_the_bar_and_sigterm_speak_while_the_job_still_runs(toy):
    with waiting_run(toy, env=PLAIN) as (run, job):
        assert read_to(run, "0 of 1 jobs, 0:").endswith("waits\n")
        run.terminate()
        read_to(run, "SIGTERM")
        assert not has_ended(job)
        (toy.root / "go").touch()
        assert "Error" not in run.stdout.read()
    assert (toy.root / WAITS).exists()


def test_ctrl_c_ends_in_one_line(toy):
    with waiting_run(toy) as (run, job):
        read_to(run, "0 of 1 jobs")
        os.killpg(run.pid, signal.SIGINT)
        assert run.stdout.read() == "Interrupted. Finished work is kept; the same command resumes.\n"
        assert has_ended(job)
    assert run.returncode
    assert not list(toy.results.glob("*waits*"))


def test_after_sigkill_no_job_lives_on_and_only_a_real_run_clears_the_lock(toy):
    with waiting_run(toy) as (run, job):
        run.kill()
        wait_until(lambda: has_ended(job))
        run.communicate()  # which returns once no process holds the pipe
    locks = sorted(toy.root.glob(".snakemake/locks/*"))
    assert locks
    toy.run(WAITS, "--dry-run")
    assert sorted(toy.root.glob(".snakemake/locks/*")) == locks
    quiet = toy.run(WAITS, "--quiet", env=PLAIN)
    assert (toy.root / WAITS).exists()
    assert "Done." in quiet
    assert len(quiet.splitlines()) <= 4


def test_jobs_are_forked_with_their_tmpdir_unless_they_are_benchmarked(toy, tmp_path):
    toy.run("results/quick/a.txt", "results/quick/timed/a.txt", "--default-resources", f"tmpdir='{tmp_path}'")
    is_linux = os.uname().sysname == "Linux"
    assert (toy.results / "a.txt").read_text() == f"forked={is_linux} tmpdir={tmp_path}"
    assert (toy.results / "timed/a.txt").read_text() == f"forked=False tmpdir={tmp_path}"


def test_a_log_on_a_full_disk_names_the_disk_and_not_memory(tmp_path):
    log = tmp_path / "job.log"
    log.touch()
    limits, on_limit = (
        resource.getrlimit(resource.RLIMIT_FSIZE),
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN),
    )
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        printed = "\n".join(error_lines([log]))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, on_limit)
    assert "no room on the disk" in printed
    assert "memory" not in printed
    assert "memory" in "\n".join(error_lines([log]))


def test_a_job_that_cannot_be_submitted_ends_the_run_with_the_reason(toy):
    cluster = ["--executor", "cluster-generic", "--jobs", "1"]
    cluster += ["--cluster-generic-submit-cmd", "echo 'There is no qsub.'; false"]
    end = toy.run("results/quick/a.txt", *cluster, fails=True, env=PLAIN).partition("\nLog: ")[2]
    assert "could not be submitted. There is no qsub." in end
    assert "memory" not in end
