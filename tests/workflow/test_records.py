"""A result is kept if it matches what is asked for, and only then, whatever file times and .snakemake say."""

import hashlib
import json
import os
import random
import re
import shlex
import shutil
import subprocess
import time
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from latentecon.replication.acquire.choice import Choice
from latentecon.replication.acquire.plan import data_job
from latentecon.replication.config import validate_config
from latentecon.replication.execution import records
from latentecon.replication.runner.freshness import PlannedJob, in_words, only_code_differs
from tests.project import PLAIN, jobs

YEAR = 365 * 86400
PANEL = "country,year,fhpolrigaug,lrgdpch,samplebalancefe\nMade up,1970,{},8.5,1\n"


def scramble_times(folder, rng):
    """Into the past and the future, as archives from other machines have them."""
    for path in sorted(folder.rglob("*")):
        if "src" not in path.relative_to(folder).parts:  # or Python would compile the library again
            os.utime(path, (time.time() + rng.uniform(-YEAR, YEAR),) * 2)


def snapshot(folder):
    return {
        path: (path.stat().st_mtime_ns, path.read_bytes()) for path in folder.rglob("*") if path.is_file()
    }


def test_copied_results_need_nothing_and_a_dry_run_says_what_a_new_seed_needs(finished, clean):
    shutil.copytree(finished.results, clean.results)
    scramble_times(clean.root, random.Random(1))
    before = snapshot(clean.results)
    assert "Nothing to be done" in clean.run()
    # The record of a run cannot be made over tables of another seed, even if it alone is forced.
    printed = clean.run("provenance", "--force", "--dry-run", seed=1, results=str(clean.results))
    assert {name for name in finished.last_jobs() if name.endswith("/1-10")} < jobs(printed)
    assert "network_eb/figure1" not in jobs(printed)
    assert "Differs from its record in settings (seed)" in printed
    assert snapshot(clean.results) == before


class Walk:
    """A user who changes what is asked for, and does things that hide the change from Snakemake."""

    def __init__(self, project, rng):
        self.project, self.rng, self.results = project, rng, "results/quick"
        self.seed, self.group_size, self.replications, self.democracy = 1, 8, 4, 0.5
        (project.root / "panel.csv").write_text(PANEL.format(self.democracy))

    def run(self, project=None, *flags, **other):
        config = {
            "seed": self.seed,
            "replications": self.replications,
            "batch_size": 4,
            "results": self.results,
            "network_eb": {"clustering": {"group_size": self.group_size, "probabilities": [[0.5, 0.3]]}},
            "data": {"democracy": {"file": "panel.csv"}},
        }
        return (project or self.project).done("network_eb_table1", "democracy_data", *flags, **config | other)

    def new_seed(self):
        self.seed += 1

    def new_design(self):
        self.group_size += 1

    def more_replications(self):
        self.replications += 2

    def older_data_file(self):
        self.democracy += 0.125
        (self.project.root / "panel.csv").write_text(PANEL.format(self.democracy))
        os.utime(self.project.root / "panel.csv", (1, 1))

    def notes_removed(self):
        shutil.rmtree(self.project.root / ".snakemake")

    def folder_spelt_otherwise(self):
        is_relative = self.results == "results/quick"
        self.results = str(self.project.results) if is_relative else "results/quick"

    def times_scrambled(self):
        scramble_times(self.project.root, self.rng)

    def another_folder_wrote_here(self):
        other = self.project.copy(self.project.root.parent / f"other{self.rng.random()}")
        self.run(other, seed=99, results=str(self.project.results))


# More walks, at about half a minute each: LATENTECON_WALKS=20 pytest -k any_changes
@pytest.mark.parametrize("seed", range(int(os.environ.get("LATENTECON_WALKS", "1"))))
def test_after_any_changes_the_tables_are_those_of_a_clean_run(clean, tmp_path, seed):
    untouched = clean.copy(tmp_path / "untouched")
    walk = Walk(clean, rng := random.Random(seed))
    changes = [walk.new_seed, walk.new_design, walk.more_replications, walk.older_data_file]
    disguises = [walk.notes_removed, walk.folder_spelt_otherwise, walk.times_scrambled]
    disguises.append(walk.another_folder_wrote_here)
    walk.run()
    for steps in zip(*(rng.sample(each, 4) for each in (changes, disguises)), strict=True):
        for step in rng.sample(steps, 2):
            step()
        done = walk.run()
        assert ("data/democracy" in done) == (
            walk.older_data_file in steps
        ) or walk.another_folder_wrote_here in steps
        if walk.older_data_file in steps and walk.another_folder_wrote_here not in steps:
            assert done == {"data/democracy"}
        table = json.loads((clean.results / "records/network_eb/table1.json").read_bytes())
        for name, _ in table["inputs"]["rows"]:
            batch = json.loads(pq.read_schema(clean.results / name).metadata[b"latentecon"])
            assert (batch["seed"], batch["design"]["group_size"]) == (walk.seed, walk.group_size), steps
        assert pd.read_csv(clean.results / "network_eb/table1.csv")["replications"][0] == walk.replications
        source = json.loads((clean.results / "data/democracy.json").read_bytes())
        assert source["sha256"] == hashlib.sha256((clean.root / "panel.csv").read_bytes()).hexdigest(), steps
    shutil.copy(clean.root / "panel.csv", untouched.root)
    walk.run(untouched, results="results/quick")
    assert clean.tables() == untouched.tables()
    assert {path.suffix for path in clean.tables()} == {".csv", ".tex", ".md"}


def test_a_stand_in_replaces_real_data_only_if_the_config_asks_for_it(clean):
    (clean.root / "panel.csv").write_text(PANEL.format(0.5))
    clean.run("democracy_data", data={"democracy": {"file": "panel.csv"}}, env=PLAIN)
    before = snapshot(clean.results)
    printed = clean.run("democracy_data")
    assert "No stand-in takes their place" in printed
    assert "Nothing to be done" in printed
    refusal = clean.run("democracy_data", "--force", fails=True)
    assert snapshot(clean.results) == before
    shutil.rmtree(clean.results / "data")  # as a failed download leaves it
    assert "would have to read them again" in clean.run("democracy_data", fails=True)
    command = clean.command("democracy_data", env=PLAIN)
    command["args"] += shlex.split(re.search(r"these results with (--config '.*')", refusal)[1])
    assert "STAND-IN: the democracy data" in subprocess.run(**command).stdout


def test_real_data_of_an_earlier_release_are_protected_too(tmp_path):
    choice = Choice("prices", str(tmp_path))
    assert not choice.protect_real_data()
    for source, is_real in [("archive", True), ("stand-in", False)]:
        (tmp_path / "provenance.json").write_text(json.dumps({"data": {"prices": {"source": source}}}))
        assert bool(choice.protect_real_data()) == is_real


@pytest.fixture
def made(tmp_path, monkeypatch):
    """A job with a record. Calling it gives what differs, once the words of its command are changed."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "r").mkdir()
    for name in ("job.py", "pins.txt", "r/in.txt", "r/out.txt"):
        (tmp_path / name).write_text(name)

    def job(folder="r", settings='{"design": {"n": 1, "T": 2}}', numpy="2"):
        files = {"input": {"rows": [f"{folder}/in.txt"]}, "output": {"table": f"{folder}/out.txt"}}
        files |= {"code": ["pins.txt"], "library": ["errors.py"], "packages": {"numpy": numpy}}
        return PlannedJob("job.py", files, settings, f"{folder}/logs/paper/job.log")

    first = job()
    record = records.describe_job(first.script, first.files, first.settings, first.log)
    outputs = records.describe_outputs(first.files, first.log)
    records.write_record("r/records/paper/job.json", record | {"outputs": outputs})
    return job


def test_a_record_holds_no_path_of_the_folder(made, tmp_path):
    (tmp_path / "r").rename(tmp_path / "logs")
    for spelling in ("logs", "./logs", str(tmp_path / "logs"), f"../{tmp_path.name}/logs"):
        assert made(spelling).differences({}) == {}


@pytest.mark.parametrize(
    ("file", "reason", "touch_accepts"),
    [
        ("job.py", "code (job.py)", True),
        ("pins.txt", "code (pins.txt)", True),
        ("r/in.txt", "inputs (rows)", False),
        ("r/out.txt", "outputs (out.txt)", False),
        ("r/records/paper/job.json", "No record says", False),
    ],
)
def test_an_edit_that_keeps_a_files_size_and_time_is_seen(made, tmp_path, file, reason, touch_accepts):
    path, before = tmp_path / file, (tmp_path / file).stat()
    path.write_text(path.read_text()[::-1])
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert reason in in_words(made().differences({}))
    assert only_code_differs(made().differences({})) == touch_accepts


def test_settings_and_packages_are_compared(made):
    assert made(settings='{"design": {"n": 1, "T": 3}}').differences({}) == {"settings": ["T"]}
    assert made(numpy="3").differences({}) == {"packages": ["numpy"]}


def test_an_absent_input_counts_as_what_its_own_record_says(made, tmp_path):
    was = records.checksum("r/in.txt")
    (tmp_path / "r/in.txt").unlink()
    assert made().differences({"r/in.txt": was}) == {}
    assert made().differences({"r/in.txt": "another"}) == {"inputs": ["rows"]}
    assert made().differences({}) == {"inputs": ["rows"]}


def test_a_kept_download_counts_by_its_contents_and_not_by_its_place(made, tmp_path):
    def job(folder):
        config = validate_config({"data": {"downloads": folder, "prices": {"source": "archive"}}})
        return made(settings=json.dumps(data_job("prices", config, Path())[2]))

    (tmp_path / "d/archive").mkdir(parents=True)
    (tmp_path / "d/archive/JPM.csv").write_text("1")
    first = job("d")
    record = first.record | records.describe_job(first.script, first.files, first.settings, first.log)
    record["downloads"] = records.describe_downloads(first.settings)
    records.write_record(records.record_file(first.log), record)
    (tmp_path / "d").rename(tmp_path / "moved")
    assert job("moved").differences({}) == job("nowhere").differences({}) == {}
    (tmp_path / "moved/archive/JPM.csv").write_text("2")
    assert job("moved").differences({}) == {"downloads": ["archive"]}
