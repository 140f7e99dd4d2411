"""What a run says about files that it cannot keep current."""

import pytest

from latentecon.replication.execution.records import checksum, write_record
from latentecon.replication.runner.closing import success_lines
from tests.project import PLAIN

TWINS = """
use rule toy as twin_a with:
    output: text=result("twin/a.txt")
    log: result("logs/twin.log")

use rule twin_a as twin_b with:
    output: text=result("twin/b.txt")
"""


@pytest.mark.parametrize(
    ("name", "job"),
    [("report.html", "report/report"), ("exhibits.pdf", "report/exhibits_pdf"), ("deposit.zip", "deposit")],
)
def test_a_run_of_one_table_names_what_still_holds_the_old_one(tmp_path, name, job):
    table = tmp_path / "table1.csv"
    table.write_text("old")
    (tmp_path / name).touch()
    inputs = {"exhibits": [[table.name, checksum(str(table))]], "captions": [["mmnar.yaml", "0"]]}
    record = {"format": 1, "script": "", "settings": {}, "code": {}, "inputs": inputs, "outputs": {}}
    write_record(str(tmp_path / f"records/{job}.json"), record)
    assert len(list(success_lines(tmp_path, [str(table)], []))) == 1
    table.write_text("new")
    notice, _ = success_lines(tmp_path, [str(table)], [])
    assert f"{name} still holds earlier results. The target `{job.split('/')[-1]}`" in notice


def test_jobs_that_share_a_log_are_named(toy):
    with (toy.root / "workflow/rules/toy.smk").open("a") as rules:
        rules.write(TWINS)
    targets = [f"results/quick/{name}.txt" for name in ("a", "b", "twin/a", "twin/b")]
    printed = toy.run(*targets, "--dry-run", env=PLAIN)
    assert printed.count("jobs have the log") == 1
    assert "2 jobs have the log results/quick/logs/twin.log" in printed
