import pytest

from tests.project import Project, copy_sources


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A quick run on stand-ins, in a folder with a space and an accent. Tests only read it."""
    project = Project(copy_sources(tmp_path_factory.mktemp("finished") / "ma réplication"))
    project.printed = project.run()
    return project


@pytest.fixture
def project(finished, tmp_path):
    """A copy of the finished run."""
    return finished.copy(tmp_path)


@pytest.fixture
def clean(tmp_path):
    return Project(copy_sources(tmp_path / "clean"))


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
