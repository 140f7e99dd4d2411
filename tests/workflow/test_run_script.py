import errno
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
import venv

import pytest

from tests.loopback import serve
from tests.project import ROOT, copy_sources
from tools import make_environment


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


@pytest.mark.parametrize("pretence", ["sys.version_info = (3, 15)", "sys.abiflags = 't'"])
def test_a_python_without_wheels_is_passed_over_unless_named(tmp_path, pretence):
    root, path = tmp_path / "project", tmp_path / "bin"
    (root / "tools").mkdir(parents=True)
    shutil.copy(ROOT / "run", root)
    (root / "tools/make_environment.py").write_text("import os; print('chose', os.environ['CHOSEN'])")
    (tmp_path / "sitecustomize.py").write_text(f"import sys; {pretence}")
    path.mkdir()
    (path / "dirname").symlink_to(shutil.which("dirname"))

    def install(name, site=""):
        (path / name).write_text(
            f'#!/bin/sh\nCHOSEN={name} PYTHONPATH="{site}" exec "{sys.executable}" "$@"\n'
        )
        (path / name).chmod(0o755)

    def printed(**env):
        done = subprocess.run([root / "run", "dirname", "."], env={"PATH": path} | env, capture_output=True)
        return (done.stdout + done.stderr).decode()

    install("python3", site=tmp_path)
    assert "up to 3.14 and not free-threaded, but python3 is" in printed()
    assert "chose python3\n" in printed(PYTHON="python3")
    install("python3.12")
    assert "chose python3.12" in printed()


def test_an_activated_environment_and_a_clusters_settings_do_not_spoil_the_set_up(tmp_path):
    """With no pins to fetch, and no pip, which take nearly all of the time."""
    for name in ("run", "tools/make_environment.py", "pyproject.toml", "envs/requirements.txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    script = tmp_path / "tools/make_environment.py"
    text = script.read_text().replace('"venv", ENV', '"venv", "--without-pip", ENV')
    start, stop = text.index("    install_pins()\n"), text.index("    STAMP.write_text")
    script.write_text(text[:start] + text[stop:])
    venv.create(tmp_path / ".venv", symlinks=True)
    path = f"{tmp_path}/.venv/bin{os.pathsep}{os.environ['PATH']}"
    report = "import os, sys; print(sys.prefix, os.getenv('PYTHONPATH'), os.getenv('PIP_USER'))"
    printed = subprocess.check_output(
        [tmp_path / "run", "python", "-c", report],
        env=os.environ | {"PATH": path, "PYTHON": "", "PYTHONPATH": "/modules", "PIP_USER": "1"},
        text=True,
    )
    assert printed == f"{tmp_path}/.venv None 0\n" and (tmp_path / ".venv/made-from").exists()


def test_without_flock_set_ups_take_turns_and_an_abandoned_lock_is_taken_over(tmp_path, monkeypatch):
    def no_flock(*arguments):
        raise OSError(errno.ENOSYS, "Function not implemented")

    def set_up():
        with make_environment.locked():
            events.append("in")
            time.sleep(1.5)  # longer than an untouched lock is respected
            events.append("out")

    monkeypatch.setattr(make_environment.fcntl, "flock", no_flock)
    monkeypatch.setattr(make_environment, "ROOT", tmp_path)
    monkeypatch.setattr(make_environment, "ABANDONED_SECONDS", 1.0)
    (tmp_path / ".venv.lock.d").mkdir()
    events, first = [], threading.Thread(target=set_up, daemon=True)
    first.start()
    while first.is_alive() and not events:
        time.sleep(0.01)
    set_up()
    assert events == ["in", "out", "in", "out"]
    assert not (tmp_path / ".venv.lock.d").exists()


def test_an_interrupted_set_up_is_not_taken_for_finished(tmp_path):
    root = copy_sources(tmp_path / "my project")
    # Installing pip would take most of this test's time. Ours will do, since no wheel ever arrives.
    script = root / "tools/make_environment.py"
    text = script.read_text().replace('"venv", ENV', '"venv", "--without-pip", ENV')
    script.write_text(text.replace('[PYTHON, "-m", "pip"', '[sys.executable, "-m", "pip"'))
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
