"""A lock is removed only by a run that can see that its holder has ended."""

import os
import socket
import subprocess

import pytest

from latentecon.replication.execution.processes import MACHINES_OWN_IDS
from latentecon.replication.runner import run_lock
from latentecon.replication.runner.engine import Engine


@pytest.fixture(scope="module")
def ended():
    with subprocess.Popen(["true"]) as process:
        return process.pid


@pytest.mark.parametrize(
    ("our_ids", "mark", "is_cleared"),
    [
        ("7", "{host}@{boot}@7@{ended}", True),
        ("7", "{host}@{boot}@7@{alive}", False),
        ("7", "another@{boot}@7@{ended}", False),
        ("7", "{host}@{boot}@8@{ended}", False),  # a container that has the host's name
        ("7", "{host}@{boot}@8@{ours}", False),  # and even our process id
        ("7", "{host}@{ended}", False),  # an earlier release's mark does not say where its process is
        ("7", "{host}@earlier@7@{alive}", False),
        (MACHINES_OWN_IDS, f"{{host}}@earlier@{MACHINES_OWN_IDS}@{{alive}}", True),  # after a power cut
    ],
)
def test_whose_lock_is_cleared(tmp_path, monkeypatch, ended, our_ids, mark, is_cleared):
    monkeypatch.setattr(Engine, "may_be_dry_run", False)
    monkeypatch.setattr(run_lock, "process_space", lambda: our_ids)
    pids = {"ended": ended, "alive": os.getppid(), "ours": os.getpid()}
    mark = mark.format(host=socket.gethostname(), boot=run_lock._boot(), **pids)
    lock = tmp_path / "locks/0.output.lock"
    for path in (lock, tmp_path / "latentecon.runs" / mark):
        path.parent.mkdir()
        path.touch()
    run_lock.clear_lock_of_killed_run(tmp_path)
    assert lock.exists() != is_cleared
