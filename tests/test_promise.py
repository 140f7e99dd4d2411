"""What was written against a release keeps working: programs, and the folders of `latentecon init`."""

import subprocess
import sys
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.metadata import version
from pathlib import Path

import pytest

from latentecon.released.forwarding import MovedModules
from latentecon.released.names import MOVED_MODULES, MOVED_NAMES
from latentecon.replication.report.listings import find_listing
from tools.list_interface import interface


def for_each_release(kind):
    lists = sorted((Path(__file__).parent / "stored").glob(f"{kind}_*.txt"))
    assert lists
    return pytest.mark.parametrize("listing", lists, ids=lambda path: path.stem)


@for_each_release("names")
def test_every_name_that_a_released_folder_imports_exists(listing):
    names, missing = listing.read_text().split(), []
    for name in names:
        try:
            exec("from {} import {}".format(*name.split(":")), {})
        except ImportError:
            missing.append(name)
    assert names
    assert missing == []


@for_each_release("captions")
def test_the_code_that_a_released_caption_links_to_is_found(listing):
    assert [name for name in listing.read_text().split() if find_listing(name) is None] == []


@for_each_release("programs")
def test_every_module_that_a_released_profile_runs_still_runs(listing):
    modules = listing.read_text().split()
    assert modules
    for module in modules:
        run = subprocess.run([sys.executable, "-m", module], capture_output=True, text=True)
        assert "submit" in run.stdout + run.stderr, run.stderr  # its usage


@for_each_release("interface")
def test_every_released_function_argument_and_flag_exists(listing):
    assert sorted(set(listing.read_text().splitlines()) - interface()) == []


def test_every_old_name_leads_to_something():
    for old, homes in MOVED_MODULES.items():
        for module in (old, *homes):
            import_module(f"latentecon.{module}")
    for old, new in MOVED_NAMES.items():
        (old_module, old_name), (module, name) = old.split(":"), new.split(":")
        found = getattr(import_module(f"latentecon.{old_module}"), old_name)
        assert found is getattr(import_module(f"latentecon.{module}"), name), old


def test_a_folder_that_git_left_behind_does_not_hide_a_moved_package(tmp_path):
    (tmp_path / "mixture/__pycache__").mkdir(parents=True)
    finder = sys.meta_path[[type(each) for each in sys.meta_path].index(MovedModules)]
    assert sys.meta_path.index(finder) < sys.meta_path.index(PathFinder)
    assert finder.find_spec("latentecon.post_eb.mixture", [str(tmp_path)])
    (tmp_path / "mixture/__init__.py").touch()
    PathFinder.invalidate_caches()
    assert finder.find_spec("latentecon.post_eb.mixture", [str(tmp_path)]) is None


def test_a_released_folder_is_asked_for_no_data_set_that_it_has_no_rule_for():
    """The rules of faed6a5 make the provenance of each data set in FILE_NAMES."""
    assert list(import_module("latentecon.replication.acquire.source").FILE_NAMES) == ["democracy", "prices"]


def test_the_rules_of_released_folders_get_the_installed_versions():
    # They reach this through its module, so the lists of imported names do not hold it.
    assert f"numpy=={version('numpy')}" in import_module("latentecon.replication.launch").installed_versions()
