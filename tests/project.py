"""A copy of the project to run the real command line in."""

import atexit
import multiprocessing
import os
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]
PARTS = ("Snakefile", "workflow", "scripts", "config", "resources", "envs", "profiles", "src")
OTHERS = ("pyproject.toml", "README.md", "LICENSE", "CITATION.cff", "results/README.md", "run", "tools")
# For runs of a job or two, which cost less than the warm process that would fork them.
PLAIN = {"LATENTECON_FORK": "0"}


def copy_sources(folder):
    (folder / "results").mkdir(parents=True)
    for part in (*PARTS, *OTHERS):
        if (ROOT / part).is_dir():
            shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / part, folder / part)
    return folder


def run_in_a_fork(command):
    """As `subprocess.run`, from a process that has imported Snakemake and nothing of ours.

    That import takes longer than most of the tests' runs. Tests that use `Project.command` start afresh.
    """
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["snakemake.cli", "snakemake.report", "pydantic.main", "pytest"])
    with tempfile.NamedTemporaryFile("r", encoding="utf-8") as printed:
        arguments = command["args"][3:], command["cwd"], command["env"], printed.name
        process = context.Process(target=_be_snakemake, args=arguments)
        process.start()
        process.join(900)
        process.kill()
        process.join()
        return subprocess.CompletedProcess(command["args"], process.exitcode, printed.read())


def _be_snakemake(arguments, folder, variables, printed):
    from snakemake.cli import main

    assert "latentecon" not in sys.modules
    for stream in (1, 2):
        os.dup2(os.open(printed, os.O_WRONLY | os.O_APPEND), stream)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    sys.path.insert(0, variables["PYTHONPATH"])
    sys.argv, sys.dont_write_bytecode = ["snakemake", *map(str, arguments)], False
    try:
        main()
    finally:
        atexit._run_exitfuncs()  # which multiprocessing would skip


@dataclass
class Project:
    """Runs offline, on config/quick.yaml and whatever keys a call adds."""

    root: Path
    is_quick: bool = True
    """False for an unpacked deposit, which runs on its own config."""

    @property
    def results(self):
        return self.root / ("results/quick" if self.is_quick else "results")

    def unpack_deposit(self, folder):
        shutil.unpack_archive(self.results / "deposit.zip", folder)
        return Project(folder / "latentecon", is_quick=False)

    def copy(self, folder):
        return Project(shutil.copytree(self.root, folder / self.root.name))

    def command(self, *targets, cores=2, env=None, **config):
        (self.root / "mine.yaml").write_text(yaml.safe_dump(config))
        files = ["config/quick.yaml", "mine.yaml"] if self.is_quick else ["mine.yaml"]
        arguments = [*targets, "--cores", str(cores), "--configfile", *files]
        ours = {"PYTHONPATH": str(self.root / "src"), "LATENTECON_OFFLINE": "1", "LATENTECON_DATA": ""}
        ours["PYTHONDONTWRITEBYTECODE"] = ""  # or every job would compile what it imports
        return {
            "args": [sys.executable, "-m", "snakemake", *arguments],
            "cwd": self.root,
            "env": os.environ | ours | {"no_proxy": "127.0.0.1"} | (env or {}),
            "text": True,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.STDOUT,
        }

    def run(self, *targets, fails=False, preexec_fn=None, **options):
        """What the run printed."""
        command = self.command(*targets, **options)
        if preexec_fn or sys.platform != "linux":
            done = subprocess.run(**command, preexec_fn=preexec_fn, timeout=900)
        else:
            done = run_in_a_fork(command)
        assert bool(done.returncode) == fails, done.stdout[-4000:]
        assert "Traceback" not in done.stdout, done.stdout[-4000:]
        return done.stdout

    def done(self, *targets, **options):
        """The jobs that a run did."""
        self.run(*targets, **options)
        return self.last_jobs()

    def last_jobs(self):
        return jobs(max(self.root.glob(".snakemake/log/*.log")).read_text(encoding="utf-8"))

    def planned(self, *targets, **options):
        return jobs(self.run(*targets, "--dry-run", **options))

    def edit(self, path):
        assert (self.root / path).is_file(), path
        with (self.root / path).open("a") as file:
            file.write("# edited\n")

    def tables(self, pattern="**/*"):
        files = (path for path in self.results.glob(pattern) if path.suffix in (".csv", ".tex", ".md"))
        return {path.relative_to(self.results): path.read_bytes() for path in files}


def jobs(printed):
    """The jobs of a run, by the names of their logs."""
    return set(re.findall(r"^ +log: .*?/logs/(\S+)\.log$", printed, re.MULTILINE))
