"""The other ways in which Snakemake's users start a workflow."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from latentecon.replication.runner import launch
from tests.project import jobs

TABLE = "results/quick/network_eb/table3.csv"


def snakemake(project, *arguments, cwd):
    command = project.command() | {"args": [sys.executable, "-m", "snakemake", "-c2", *arguments], "cwd": cwd}
    done = subprocess.run(**command)
    assert done.returncode == 0, done.stdout[-3000:]
    return done.stdout


def test_a_run_is_quiet_and_its_log_has_the_detail(finished):
    lines = finished.printed.splitlines()
    assert len(finished.printed) < 6000
    assert any(line.startswith(f"[{'#' * 30}]") for line in lines)
    assert "report.html" in "".join(lines[-3:])
    assert len(finished.last_jobs()) > 50


def test_another_directory_gets_the_results(finished, clean, tmp_path):
    options = ["--directory", tmp_path / "else where", "--configfile", "config/quick.yaml"]
    snakemake(clean, "network_eb_table3", *options, cwd=clean.root)
    assert (tmp_path / "else where" / TABLE).read_bytes() == (finished.root / TABLE).read_bytes()
    assert not clean.results.exists()


def test_the_workflow_is_a_module_of_another(finished, clean, tmp_path):
    (tmp_path / "Snakefile").write_text(
        f"module papers:\n    snakefile: {str(clean.root / 'workflow/Snakefile')!r}\n"
        "    config: {'results': 'results/quick'}\n\n"
        "use rule * from papers as papers_*\n"
    )
    snakemake(clean, "papers_network_eb_table3", cwd=tmp_path)
    assert (tmp_path / TABLE).read_bytes() == (finished.root / TABLE).read_bytes()
    shutil.rmtree(tmp_path / ".snakemake")
    (tmp_path / TABLE).with_suffix(".md").write_text("edited")
    printed = snakemake(clean, "papers_all", "--dry-run", cwd=tmp_path)
    assert "report.html" in printed
    assert {"network_eb/table3", "network_eb/application"} & jobs(printed) == {"network_eb/table3"}


def test_the_catalogs_snakefile_is_the_same_workflow(project):
    assert "Nothing to be done" in project.run("--snakefile", "workflow/Snakefile")


def test_new_pins_rerun_everything_and_touch_spares_that(finished, project):
    project.edit("envs/requirements.txt")
    assert project.planned() == finished.last_jobs()
    project.run("--touch")
    assert not project.planned()
    assert "does not spare" in project.run("post_eb_table_nonparametric", "--touch", seed=1)
    assert "post_eb/table_nonparametric" in project.planned("post_eb_table_nonparametric", seed=1)
    assert project.tables() == finished.tables()


def test_a_nested_null_on_the_command_line_is_null(clean):
    config = ["--config", "data={democracy: {file: null}}"]
    assert "democracy_stand_in.py" in snakemake(clean, "democracy_data", "-n", *config, cwd=clean.root)


def test_a_conda_job_sees_the_library_and_nothing_beside_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words = shlex.split(launch.command({"script": "job.py"}, {}, conda=True))
    (path,) = (word.removeprefix("PYTHONPATH=") for word in words if word.startswith("PYTHONPATH="))
    assert [entry.name for entry in Path(path).iterdir()] == ["latentecon"]
    assert Path(path, "latentecon/replication/job.py").is_file()


def test_an_interpreter_with_a_space_in_its_path_survives_an_unquoted_command(tmp_path, monkeypatch):
    python = tmp_path / "my env/odd-python"
    python.parent.mkdir()
    python.symlink_to(sys.executable)
    monkeypatch.setattr(launch, "INTERPRETER", str(python))
    monkeypatch.setattr(sys, "executable", str(python))
    monkeypatch.setenv("PATH", os.environ["PATH"])
    launch.name_interpreter_safely()
    assert subprocess.run(f"{sys.executable} -c pass", shell=True).returncode == 0
