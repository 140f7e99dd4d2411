import importlib
import inspect
import re
from functools import reduce
from pathlib import Path

import pytest
import yaml

from latentecon.replication import PAPERS
from latentecon.replication.report.listings import find_listing
from latentecon.replication.runner.closing import success_lines
from latentecon.replication.scoring.claims import Claim
from latentecon.replication.scoring.comparisons import Comparison, write_records
from latentecon.replication.scoring.conclusions import Conclusion
from latentecon.replication.scoring.scorecard import score_paper

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("paper", PAPERS)
def test_each_exhibit_names_a_formula_and_each_formula_code_that_exists(paper):
    captions = yaml.safe_load((ROOT / f"workflow/report/captions/{paper}.yaml").read_bytes())
    formulas = captions["formulas"].values()
    names = [f"latentecon.{name}" for formula in formulas for name in formula.get("code", [])]
    assert [name for name in names if not find_listing(name)] == []
    exhibits = captions["exhibits"].keys() - {"text"}
    evidence = {
        f"evidence_{name}" for own in captions["exhibits"].values() for name in own.get("evidence", [])
    }
    cited = {target for formula in formulas for target in formula["in"]}
    rules = (ROOT / "workflow/rules/extensions.smk").read_text(encoding="utf-8")
    extensions = {target for target in cited if f" as {paper}_{target} with:" in rules}
    assert exhibits <= cited <= exhibits | evidence | extensions | {"extension_theory"}


@pytest.mark.parametrize(
    ("module", "name"),
    [("replication.scoring.scorecard", "judge"), ("replication.report.headline", "Score.row")],
)
def test_a_listing_is_the_source_that_python_finds(module, name):
    function = reduce(getattr, name.split("."), importlib.import_module(f"latentecon.{module}"))
    lines, first = inspect.getsourcelines(function)
    listing = find_listing(f"latentecon.{module}.{name}")
    assert (listing.line, listing.source.split()) == (first, "".join(lines).split())
    assert listing.source.startswith("def ")
    assert inspect.getfile(function).endswith(listing.path)


@pytest.mark.parametrize(
    "name", ["", "latentecon.gone.judge", "latentecon.replication.scoring.scorecard.gone"]
)
def test_a_name_that_is_gone_has_no_listing(name):
    assert find_listing(name) is None


def test_the_index_of_exhibits_links_to_code_that_exists():
    page = (ROOT / "docs/reference/exhibits.md").read_text(encoding="utf-8")
    links = re.findall(r"\[`([\w.]+)`\]\(\.\./\.\./src/([\w/]+)\.py\)", page)
    assert links
    assert [name for name, path in links if not find_listing(f"{path.replace('/', '.')}.{name}")] == []


@pytest.mark.parametrize("earlier_release", [True, False])
def test_a_run_ends_with_the_verdicts_and_the_report(tmp_path, earlier_release):
    printed = {(f"table{k}", "a"): "1.0" for k in range(1, 5)}
    ours = [
        Comparison("table1", "a", 5, "real"),
        Comparison("table2", "a", 1, "real", calibrated=True, departure=True),
        Comparison("table3", "a", 1, "real"),
        Comparison("table4", "a", 1, "real", informative=False),
    ]
    (tmp_path / "layout").mkdir()
    write_records(tmp_path / "layout/scorecard.json", score_paper("mmnar", printed, ours, [], 500))
    expected = (
        "Of 3 printed results that can be checked, 1 reproduces as stated and none once we fill a gap in the "
        "paper. We get 1 only by departing from its text, and 1 does not reproduce."
    )
    if not earlier_release:
        claim = Claim("mmnar", "text", "It is so.", "A ratio", "below 1", 0.5, "holds", "real")
        write_records(tmp_path / "layout/claims.json", [claim])
        write_records(tmp_path / "layout/conclusions.json", [Conclusion("mmnar", "it is so", "holds", "")])
        expected = f"mmnar: We confirm that it is so. {expected} Of 1 claims in words, 1 holds and 0 do not."
    (report := tmp_path / "report.html").touch()
    *lines, last = success_lines(tmp_path, [str(report)], [])
    assert (" ".join(filter(None, lines)), last) == (expected, f"Report: {report}")
