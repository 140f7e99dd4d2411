"""Imports point one way, which is also what keeps a rerun to one paper."""

import inspect
import itertools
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
    below = {"inputs", "numerics", "presentation", "released"} | (
        {"shrinkage"} if paper == "post_eb" else set()
    )
    assert packages - below == {paper}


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


@pytest.fixture
def tracked(tmp_path):
    """The library's files that a script with this text depends on."""
    count = itertools.count()

    def find(text):
        script = tmp_path / f"script{next(count)}.py"
        script.write_text(text)
        return {Path(file).resolve() for file in library_files(script)}

    return find


def home_of(module, name):
    """The file in which Python itself finds a function or class, or None for any other value."""
    found = getattr(import_module(module), name, None)
    is_ours = (inspect.isclass(found) or inspect.isfunction(found)) and found.__module__.startswith(
        "latentecon"
    )
    return Path(inspect.getfile(import_module(found.__module__))).resolve() if is_ours else None


WAYS_TO_IMPORT = {
    "from": "from {module} import {name}",
    "renamed": "from {module} import {name} as other",
    "star": "from {module} import *",
    "module": "import {module}\n{module}.{name}()",
    "alias": "import {module} as le\ndef f():\n    return le.{name}.attribute",
    "handed on": "import {module} as le\ngetattr(le, '{name}')",
    "in a function": "def f():\n    from {module} import {name}",
    "in a branch": "try:\n    pass\nfinally:\n    if True: from {module} import {name}",
    "after a definition": "import os\n\n\ndef f(): pass\n\n\nfrom {module} import {name}\n\n\ndef g(): pass",
}


@pytest.mark.parametrize("way", WAYS_TO_IMPORT)
def test_each_way_to_import_a_public_name_tracks_its_code(tracked, way):
    for module in ("latentecon", *(f"latentecon.{paper}" for paper in PAPERS)):
        for name in import_module(module).__all__:
            if home := home_of(module, name):
                assert home in tracked(WAYS_TO_IMPORT[way].format(module=module, name=name)), (module, name)


def test_a_lazy_name_is_tracked_through_a_subpackage_that_was_imported_by_name(tracked):
    home = home_of("latentecon.mmnar", "MMNAR")
    assert home in tracked("from latentecon import mmnar\nmmnar.MMNAR")
    assert home not in tracked("from latentecon import mmnar\nmmnar.membership_loss")


def test_each_name_that_a_released_folder_imports_tracks_the_code_that_it_leads_to(tracked):
    names = {
        name for listing in ROOT.glob("tests/stored/names_*.txt") for name in listing.read_text().split()
    }
    homes = {(module, name): home_of(module, name) for module, name in (each.split(":") for each in names)}
    assert sum(map(bool, homes.values())) > 50
    for (module, name), home in homes.items():
        assert not home or home in tracked(f"from {module} import {name}"), (module, name)


@pytest.mark.parametrize(
    ("text", "paper"),
    [
        ("from latentecon import PostEB", "post_eb"),
        ("import latentecon as le\nle.MMNAR(le.log_volatility(bars))", "mmnar"),
        ("import latentecon\nlatentecon.NetworkEB.from_formula", "network_eb"),
    ],
    ids=["from", "alias", "module"],
)
def test_one_estimator_brings_no_other_and_no_table_of_old_names(tracked, text, paper):
    parts = {part for file in tracked(text) for part in file.relative_to(PACKAGE).parts}
    assert parts & {*PAPERS, "replication", "names"} == {paper}


def test_an_estimators_plots_count_only_for_a_script_that_draws(tracked):
    fit, plots = "from latentecon import MMNAR\nfit = MMNAR(panel).fit(3)\n", PACKAGE / "mmnar/plots.py"
    assert plots not in tracked(fit)
    assert plots in tracked(f"{fit}fit.plot()")
    assert plots in tracked("def draw():\n    from latentecon.mmnar import plots")


def test_a_module_beside_the_script_is_tracked_with_its_imports(tracked, tmp_path):
    (tmp_path / "helpers.py").write_text("from latentecon import MMNAR")
    assert {(tmp_path / "helpers.py").resolve(), home_of("latentecon", "MMNAR")} <= tracked("import helpers")


def test_the_simulation_of_mmnars_table_1_needs_no_rolling_or_mixing_code():
    function = import_module("latentecon.replication.mmnar.plan").REPLICATE["recovery"]
    own = module_file(f"latentecon.replication.mmnar.{function.rpartition('.')[0]}")
    modules = imported_by([ROOT / "scripts/simulate.py", own])
    for word in ("rolling", "mixing"):
        assert [file for file in PACKAGE.glob("mmnar/**/*.py") if word in str(file.relative_to(PACKAGE))]
        assert [module for module in modules if word in str(module)] == []
