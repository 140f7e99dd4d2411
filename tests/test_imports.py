"""Imports point one way, which is also what keeps a rerun to one paper."""

from importlib import import_module
from pathlib import Path

import pytest

from latentecon.replication import PAPERS
from latentecon.replication.paths import PACKAGE, module_file
from latentecon.replication.runner.imports import library_files

ROOT = Path(__file__).parents[1]


def imported_by(files):
    return {Path(module).resolve().relative_to(PACKAGE) for file in files for module in library_files(file)}


@pytest.mark.parametrize("paper", PAPERS)
def test_an_estimator_imports_no_other_package(paper):
    packages = {
        module.parts[0] for module in imported_by((PACKAGE / paper).rglob("*.py")) if module.parent.name
    }
    assert packages - {"inputs", "numerics", "presentation", "released"} == {paper}


@pytest.mark.parametrize("paper", PAPERS)
def test_a_papers_jobs_import_no_other_paper(paper):
    modules = imported_by(
        [*(ROOT / "scripts" / paper).glob("*.py"), *(PACKAGE / "replication" / paper).rglob("*.py")]
    )
    assert {part for module in modules for part in module.parts} & set(PAPERS) == {paper}


@pytest.mark.parametrize("paper", PAPERS)
def test_simulations_import_no_drawing_no_layout_and_no_printed_number(paper):
    functions = import_module(f"latentecon.replication.{paper}.plan").REPLICATE.values()
    files = [module_file(f"latentecon.replication.{paper}.{name.rpartition('.')[0]}") for name in functions]
    modules = imported_by([ROOT / "scripts/simulate.py", *files])
    assert Path("replication/simulation/monte_carlo.py") in modules
    assert not [module for module in modules if module.stem in ("plots", "plotting", "table", "comparisons")]
