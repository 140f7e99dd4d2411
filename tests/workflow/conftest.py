import compileall
import fcntl
import os
import shutil

import pytest

from tests.project import Project, copy_sources


def made_once(tmp_path_factory, name, make):
    """A folder that all of pytest-xdist's workers share. The first to ask makes it, and the others wait."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / name
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (done := folder.with_suffix(".done")).exists():
            shutil.rmtree(folder, ignore_errors=True)
            make(folder)
            done.touch()
    return folder


@pytest.fixture(scope="session")
def sources(tmp_path_factory):
    """The project with its library compiled, which spares each copy of it a second or two."""

    def make(folder):
        compileall.compile_dir(copy_sources(folder) / "src", quiet=1)

    return made_once(tmp_path_factory, "sources", make)


@pytest.fixture(scope="session")
def finished(tmp_path_factory, sources):
    """A quick run on stand-ins, in a folder with a space and an accent. Tests only read it."""

    def make(folder):
        printed = Project(shutil.copytree(sources, folder / "ma réplication")).run()
        (folder / "printed.txt").write_text(printed, encoding="utf-8")

    folder = made_once(tmp_path_factory, "finished", make)
    project = Project(folder / "ma réplication")
    project.printed = (folder / "printed.txt").read_text(encoding="utf-8")
    return project


@pytest.fixture
def project(finished, tmp_path):
    """A copy of the finished run."""
    return finished.copy(tmp_path)


@pytest.fixture
def clean(sources, tmp_path):
    return Project(shutil.copytree(sources, tmp_path / "clean"))


TOY_RULES = """
include: "common.smk"
include: "jobs.smk"
include: "hooks.smk"

use rule any_step as toy with:
    input: **script("toy.py")
    output: text=result("{job,[a-z0-9]+}.txt")
    log: result("logs/{job,[a-z0-9]+}.log")

use rule toy as timed with:
    output: text=result("timed/{job}.txt")
    log: result("logs/timed/{job}.log")
    benchmark: result("timed/{job}.tsv")
"""
TOY_SCRIPT = """
import os, sys, time
from pathlib import Path
from latentecon.replication.job import start_job

with start_job() as job:
    name = Path(job.output_files["text"]).stem
    Path(f"{name}.pid").write_text(str(os.getpid()))
    while name == "waits" and not Path("go").exists():
        time.sleep(0.02)
    if name.startswith("fails"):
        raise ValueError("first line\\nsecond line")
    if name == "killed":
        os.kill(os.getppid(), 9)  # without a warm process, that is the supervisor
        os.kill(os.getpid(), 9)
    job.output("text").write_text(f"forked={'pandas' in sys.modules} tmpdir={os.environ['TMPDIR']}")
"""


@pytest.fixture
def toy(clean):
    """The workflow's machinery around one script, which does what the name of results/quick/NAME.txt says."""
    (clean.root / "Snakefile").write_text('include: "workflow/rules/toy.smk"')
    (clean.root / "workflow/rules/toy.smk").write_text(TOY_RULES)
    (clean.root / "scripts/toy.py").write_text(TOY_SCRIPT)
    return clean
