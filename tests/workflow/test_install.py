import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest

from latentecon.post_eb import simulate_logit_model
from tests.project import Project, copy_sources


def call(*command, cwd):
    env = os.environ | {"PYTHONPATH": "", "LATENTECON_OFFLINE": "1", "LATENTECON_DATA": ""}
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


def wheel(source):
    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", source.parent, cwd=source)
    return next(source.parent.glob("*.whl"))


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "--all"], [*identity, "commit", "-m", "All"]):
        call("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_copy_runs_the_workflow_and_the_commands(package, tmp_path, finished):
    source, tools = copy_sources(tmp_path / "source"), tmp_path / "my env/bin"
    call(sys.executable, "-m", "venv", "--without-pip", tools.parent, cwd=tmp_path)
    # The dependencies are borrowed, so that no network is needed. The checkout's own link is not followed.
    (site,) = tools.parent.glob("lib/*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    offline = [
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--ignore-installed",
        "--disable-pip-version-check",
    ]
    call(tools / "python", "-m", "pip", "install", *offline, package(source), cwd=tmp_path)
    shutil.rmtree(source)
    assert Path(
        call(tools / "python", "-c", "import latentecon as l; print(l.__file__)", cwd=tmp_path)
    ).is_relative_to(site)

    call(tools / "latentecon", "init", "work", cwd=tmp_path)
    snakemake = [tools / "python", "-m", "snakemake", "--cores", "2"]
    assert "results/report.html" in call(*snakemake, "--dry-run", "all", "extensions", cwd=tmp_path / "work")
    call(*snakemake, "network_eb_table4", cwd=tmp_path / "work")
    assert "STAND-IN" in (tmp_path / "work/results/network_eb/table4.md").read_text(encoding="utf-8")

    if package is wheel:  # results from a checkout are current here too, and are packed with the library
        shutil.copytree(finished.results, tmp_path / "work/results/quick")
        call(*snakemake, "deposit", "--configfile", "config/quick.yaml", cwd=tmp_path / "work")
        here = Project(tmp_path / "work")
        assert here.last_jobs() == {"report/report", "deposit"}  # the report prints the run's options
        packed = here.unpack_deposit(tmp_path / "elsewhere").root
        for name in ("run", "pyproject.toml", "tools/make_environment.py", "src/latentecon/errors.py"):
            assert (packed / name).read_bytes() == (finished.root / name).read_bytes()
        assert wheel(packed).stat().st_size

    simulate_logit_model(np.linspace(-3, 3, 50)).to_frame().to_csv(tmp_path / "data.csv")
    columns = ["--unit", "unit", "--measurement", "x", "--formula", "y ~ theta", "--prior", "normal"]
    assert "theta" in call(
        tools / "latentecon", "post-eb", "data.csv", *columns, "--out", "out", cwd=tmp_path
    )


def test_snakemake_without_the_library_names_the_cure(tmp_path):
    dependencies = tmp_path / "dependencies"
    dependencies.mkdir()
    for path in Path(sysconfig.get_path("purelib")).iterdir():
        if "latentecon" not in path.name:
            (dependencies / path.name).symlink_to(path)
    done = subprocess.run(
        [sys.executable, "-S", "-m", "snakemake", "--dry-run"],
        cwd=copy_sources(tmp_path / "source"),
        env=os.environ | {"PYTHONPATH": str(dependencies), "LATENTECON_OFFLINE": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert "Start the workflow with ./run snakemake" in done.stdout + done.stderr
