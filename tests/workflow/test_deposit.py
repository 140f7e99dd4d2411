"""The target `deposit`. With the real data, test_reruns.py also checks that it passes `latentecon verify`."""

import io
import json
import re
import zipfile
from pathlib import Path

import pytest
import yaml

from latentecon.cli import main
from latentecon.errors import InputError
from latentecon.replication.config import Config, validate_config
from latentecon.replication.deposit import write_deposit
from latentecon.replication.execution.records import checksum, write_record
from tests.project import PLAIN, ROOT


def test_a_deposit_holds_code_and_current_results_and_needs_no_simulation_elsewhere(project, tmp_path):
    (project.results / "batches/left_over.parquet").touch()
    assert project.done("deposit", env=PLAIN) == {"deposit"}
    assert b"mmnar_table1 --configfile" in (project.results / "report.html").read_bytes()
    unpacked = project.unpack_deposit(tmp_path / "elsewhere")
    results = unpacked.root / "results"
    for name in ("run", "pyproject.toml", "src/latentecon/errors.py", "results/provenance.json"):
        assert (unpacked.root / name).is_file()
    assert sorted(path.name for path in results.glob("data/*")) == ["democracy.json", "prices.json"]
    assert not (results / "batches/left_over.parquet").exists()
    # The democracy index of each country and year, as the application's step keeps it.
    assert b'"by_country"' in (project.results / "network_eb/steps/application.json").read_bytes()
    assert not [path for path in results.rglob("*.json") if b'"by_country": [' in path.read_bytes()]
    assert "STAND-IN" in (unpacked.root / "DEPOSIT.md").read_text(encoding="utf-8")
    assert b"mmnar_table1</code>" in (results / "report.html").read_bytes()
    for path in (*results.rglob("*.json"), results / "report.html"):
        assert not re.search(rb"results/quick|mine\.yaml", path.read_bytes()), path
    # These two named the folder of results, which was results/quick.
    assert unpacked.done(env=PLAIN) == {"report/provenance", "report/report"}
    assert unpacked.tables().items() >= project.tables("*/**/*").items()


@pytest.fixture
def run(tmp_path):
    """A made-up run on real data, whose file the user keeps among the resources. Calling it packs it."""
    project, results = tmp_path / "project", tmp_path / "out"

    def job(name, outputs, inputs):
        for path, text in outputs.items():
            (results / path).parent.mkdir(parents=True, exist_ok=True)
            (results / path).write_text(text)
        record = {"format": 1, "script": "job.py", "settings": {}, "code": {}, "inputs": inputs}
        made = {path: checksum(str(results / path)) for path in outputs}
        write_record(str(results / f"records/{name}.json"), record | {"outputs": made})
        return [list(pair) for pair in made.items()]

    for name, text in {"resources/mine.csv": "theirs", "config/config.yaml": "# kept\nseed: 2026"}.items():
        (project / name).parent.mkdir(parents=True)
        (project / name).write_text(text)
    source = json.dumps({"source": "file", "origin": "mine.csv", "sha256": "0"})
    read = {"file": [["mine.csv", checksum(str(project / "resources/mine.csv"))]]}
    data = job("data", {"data/prices.parquet": "theirs, read", "data/prices.json": source}, read)
    step = job("step", {"mmnar/steps/fit.json": "theirs, in part"}, {"bars": data})
    table = job("table", {"mmnar/table2.csv": "cell,value\na,1\n", "layout/table2.json": "{}"}, {"fit": step})
    about = json.dumps({"config": {}, "platform": "", "python": "", "packages": {}})
    job("provenance", {"provenance.json": about}, {"results": table})

    def pack(target="provenance.json", **config):
        write_deposit(tmp_path / "deposit.zip", project, results, [target], validate_config(config))
        return (tmp_path / "deposit.zip").read_bytes()

    return pack


def status_of_verify():
    with pytest.raises(SystemExit) as end:
        main(["verify"])
    return end.value.code


def test_other_peoples_data_stay_out_and_verify_checks_the_deposited_tables(
    run, tmp_path, monkeypatch, capsys
):
    packed = run()
    assert run() == packed
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        assert [name for name in archive.namelist() if archive.read(name).startswith(b"theirs")] == []
        assert archive.read("latentecon/config/config.yaml").startswith(b"# kept")
        assert archive.getinfo("latentecon/run").external_attr >> 16 & 0o100
        archive.extractall(tmp_path / "elsewhere")
    monkeypatch.chdir(tmp_path / "elsewhere/latentecon")
    assert status_of_verify() == 0
    Path("results/mmnar/table2.csv").write_text("cell,value\na,2\n")
    assert status_of_verify() == 1
    assert "Differs: mmnar/table2.csv" in capsys.readouterr().out


def test_the_deposited_config_is_the_runs_without_this_machines_folders(run):
    data = {"downloads": "/scratch/d", "prices": {"source": "file", "file": "/home/me/mine.csv"}}
    with zipfile.ZipFile(io.BytesIO(run(seed=1, results="/scratch/r", data=data))) as archive:
        config = yaml.safe_load(archive.read("latentecon/config/config.yaml"))
        assert validate_config(config) == Config(seed=1)
        assert json.loads(archive.read("latentecon/results/provenance.json"))["config"] == config


@pytest.mark.parametrize("downloads", ["project/resources/kept", "project", "."])
def test_data_that_the_run_did_not_read_stay_out_and_code_stays_in(run, tmp_path, downloads):
    for path in (tmp_path / downloads / "prices/JPM.csv", tmp_path / "project/resources/star.rda"):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("theirs, unread")
    (tmp_path / "project/Snakefile").touch()
    with zipfile.ZipFile(io.BytesIO(run(data={"downloads": str(tmp_path / downloads)}))) as archive:
        assert "latentecon/Snakefile" in archive.namelist()
        assert [name for name in archive.namelist() if archive.read(name).startswith(b"theirs")] == []


def test_it_says_when_touch_kept_results_of_other_code(run, tmp_path):
    def about():
        return zipfile.ZipFile(io.BytesIO(run())).read("latentecon/DEPOSIT.md").decode()

    assert "--touch" not in about()
    record = tmp_path / "out/records/step.json"
    write_record(str(record), json.loads(record.read_bytes()) | {"code_accepted_by_touch": True})
    assert "changed after 1 of the 4 jobs had run" in about()


def test_a_file_without_a_record_is_refused(run):
    with pytest.raises(InputError, match="No record says what made"):
        run("notes.txt")


def test_the_manuals_bibtex_entry_is_the_citation_file():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_bytes())
    entry = (ROOT / "docs/how-to/deposit.md").read_text(encoding="utf-8").partition("```bibtex")[2]
    for words in (citation["title"], citation["authors"][0]["name"], f"version {citation['version']}"):
        assert words in entry
