import os
import signal
import subprocess
import sys
import threading

from tests.loopback import serve
from tests.project import copy_sources


def test_too_old_a_python_is_named(tmp_path):
    root, old = copy_sources(tmp_path / "project"), tmp_path / "python"
    old.write_text('#!/bin/sh\n[ "$1" = --version ] && echo "Python 3.8.0"\n')
    old.chmod(0o755)
    done = subprocess.run(
        [root / "run", "pytest"], env=os.environ | {"PYTHON": str(old)}, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert "needs Python 3.11 or newer" in done.stderr
    assert "3.8.0" in done.stderr
    assert not (root / ".venv").exists()


def test_an_interrupted_set_up_is_not_taken_for_finished(tmp_path):
    root = copy_sources(tmp_path / "my project")
    asked, interrupted = threading.Event(), threading.Event()

    def empty_index(path, query):
        asked.set()
        interrupted.wait(60)
        return 404, b""

    with serve(empty_index) as address:
        env = {name: value for name, value in os.environ.items() if not name.startswith("PIP_")}
        env |= {
            "PIP_INDEX_URL": address,
            "PIP_CONFIG_FILE": os.devnull,
            "PYTHON": sys.executable,
            "no_proxy": "127.0.0.1",
        }
        options = {
            "args": [root / "run", "touch", tmp_path / "ran"],
            "env": env,
            "stderr": subprocess.PIPE,
            "text": True,
        }
        # A test run in the background inherits an ignored SIGINT.
        with subprocess.Popen(
            **options, start_new_session=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        ) as first:
            assert asked.wait(120)
            os.killpg(first.pid, signal.SIGINT)
            interrupted.set()
            assert "starts it afresh" in first.communicate()[1]
        second = subprocess.run(**options)
    assert "Setting up .venv" in second.stderr
    assert "Check the network" in second.stderr
    assert not (tmp_path / "ran").exists()
