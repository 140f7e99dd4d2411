"""The workflow outlives the undocumented parts of Snakemake."""

import re
import zipfile
from types import SimpleNamespace

from latentecon.replication.runner.engine import Engine
from tests.project import ROOT


def test_no_rule_file_reads_the_workflow_object():
    files = [ROOT / "Snakefile", *ROOT.glob("workflow/rules/*.smk")]
    assert [file.name for file in files if re.search(r"\bworkflow\.\w", file.read_text())] == []


def test_with_every_attribute_gone_the_run_goes_on_and_snakemakes_report_holds_its_exhibit(clean):
    common = clean.root / "workflow/rules/common.smk"
    assert "Engine(workflow, " in common.read_text()
    common.write_text(common.read_text().replace("Engine(workflow, ", "Engine(object(), "))
    assert "STAND-IN: the democracy data" in clean.run("network_eb_table3")
    assert {"network_eb/table3", "network_eb/table1"} & clean.planned("network_eb") == {"network_eb/table1"}
    clean.run("network_eb_table3", "--report", "report.zip")
    with zipfile.ZipFile(clean.root / "report.zip") as report:
        assert any(name.endswith("/table3.md") for name in report.namelist())


def test_conda_is_recognised_when_the_setting_has_become_a_method():
    def in_conda(**settings):
        return Engine(SimpleNamespace(deployment_settings=SimpleNamespace(**settings))).in_conda

    assert in_conda(deployment_method=[SimpleNamespace(name="CONDA")])
    assert in_conda(deployment_method=lambda name: True, deployment_methods={"conda"})
    assert not in_conda(deployment_method=lambda name: True)
