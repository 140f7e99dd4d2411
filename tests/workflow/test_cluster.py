"""Runs through a cluster executor, whose node is this machine without its network or its data."""

import json
import os
import re
import shutil

import pytest

from latentecon.replication.config import validate_config
from latentecon.replication.runner import schedulers
from latentecon.replication.runner.engine import Engine
from latentecon.replication.runner.rules import Project
from tests.project import ROOT

PANEL = "country,year,fhpolrigaug,lrgdpch,samplebalancefe\nMade up,1970,0.5,8.5,1\n"
# As Grid Engine's qsub, but it returns only when the job has ended.
QSUB = """#!/bin/sh
cat > job.$$ && cat job.$$ >> submitted
sed -n 's/^sh //p' job.$$ | xargs cat >> submitted
LATENTECON_DATA=nowhere LATENTECON_OFFLINE=1 JOB_ID=$$ sh job.$$ > node.log 2>&1
echo $$
"""


def install(folder, monkeypatch, **commands):
    for name, text in commands.items():
        (folder / name).write_text(text)
        (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")


def source(project):
    return json.loads((project.results / "data/democracy.json").read_bytes())["source"]


def test_only_batches_are_submitted_and_an_edit_before_snakemake_hears_of_one_voids_it(
    clean, tmp_path, monkeypatch
):
    late_edit = "echo '# edited' >> src/latentecon/replication/network_eb/effects.py\n"
    install(tmp_path, monkeypatch, qsub=QSUB + late_edit)
    (clean.root / "panel.csv").write_text(PANEL)
    options = {"data": {"democracy": {"file": "panel.csv"}}, "env": {schedulers.CHOICE: "gridengine"}}
    targets = ["democracy_data", "network_eb_table2"]
    clean.run(*targets, "--profile", "profiles/generic", "--seconds-between-status-checks", "1", **options)
    assert re.findall(r'"rule": "(\w+)"', (clean.root / "submitted").read_text()) == ["network_eb_simulate"]
    assert source(clean) == "file"
    assert clean.planned(*targets, **options) == {"network_eb/effects/paper/1-10", "network_eb/table2"}


def test_a_stand_in_that_snakemake_takes_for_real_data_is_replaced_once(clean):
    (clean.root / "panel.csv").write_text(PANEL)
    options = {"data": {"democracy": {"file": "panel.csv"}}, "env": {"LATENTECON_FORK": "0"}}
    clean.run("democracy_data", **options)
    (clean.results / "data/democracy.json").write_text('{"source": "stand-in"}')
    clean.run("democracy_data", **options)
    assert source(clean) == "file"
    assert not clean.planned("democracy_data", **options)


def test_a_node_follows_the_choice_of_the_login_node(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LATENTECON_OFFLINE", "1")
    monkeypatch.setenv("LATENTECON_DATA", "data")
    (tmp_path / "data").mkdir()
    (tmp_path / "data/5yearpanel.dta").touch()
    project, config = Project(ROOT, is_module=False), validate_config({})
    chosen = project.acquisition(config, "democracy")
    assert chosen.inputs["script"].endswith("democracy_file.py")
    monkeypatch.setenv("LATENTECON_DATA", "nowhere")
    with monkeypatch.context() as on_a_node:
        on_a_node.setattr(Engine, "is_main_process", False)
        assert project.acquisition(config, "democracy") == chosen
    assert project.acquisition(config, "democracy").inputs["script"].endswith("democracy_stand_in.py")


# The answers are worded as in the schedulers' manuals.
@pytest.mark.parametrize(
    ("name", "accepted", "job", "limit", "alive", "gone"),
    [
        ("gridengine", "12", "12", "h_rt=1:15:00", "job_number: 12", "Following jobs do not exist: 12"),
        ("pbs", "12.head", "12.head", "walltime=1:15:00", " job_state = R", "qstat: Unknown Job Id 12.head"),
        ("lsf", "Job <12> is submitted to default queue <normal>.", "12", "-W 75", "PEND", "EXIT"),
    ],
)
def test_each_schedulers_jobs_succeed_fail_and_vanish(
    tmp_path, monkeypatch, name, accepted, job, limit, alive, gone
):
    scheduler = schedulers.SCHEDULERS[name]
    submit = f'#!/bin/sh\necho "$@" > asked\n{scheduler.job_id_variable}={job} sh\necho "{accepted}"\n'
    install(tmp_path, monkeypatch, qsub=submit, bsub=submit, qstat="#!/bin/sh\ncat state\n")
    shutil.copy(tmp_path / "qstat", tmp_path / "bjobs")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(schedulers.OPTIONS, "-q long")
    monkeypatch.setattr(schedulers, "LATENCY_SECONDS", 0)
    for code, outcome in [(0, "success"), (1, "failed")]:
        (tmp_path / "my job").write_text(f"exit {code}")
        assert schedulers.submit(scheduler, 2000, 75, "my job") == job
        assert schedulers.status(scheduler, job) == outcome
    assert re.search(f"{limit}.*2000.* -q long", (tmp_path / "asked").read_text())
    for state, outcome in [(alive, "running"), ("cannot reach the server", "running"), (gone, "failed")]:
        (tmp_path / "state").write_text(state)
        assert [schedulers.status(scheduler, job) for _ in range(2)] == ["running", outcome]
