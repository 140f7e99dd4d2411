import os
from pathlib import Path

import pytest

from tests.ids import case_id

# Tests run many small matrix operations, which extra BLAS threads only slow down.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

ROOT = Path(__file__).parents[1]
# `pytest -m quick`: the files that cover most for their time, from every part but the workflow's runs.
QUICK = (
    "test_display test_kmeans test_promise test_stored_results "
    "test_formulas test_periods test_value_labels test_publishers test_reader_forms test_reader_refusals "
    "test_network_files test_post_eb_command test_shrink_command test_mmnar_command "
    "test_network_estimates test_network_inputs test_network_results "
    "test_mmnar_kernels test_mmnar_var test_mmnar_score test_mmnar_rolling test_mmnar_connectedness "
    "test_npmle test_post_eb_inputs test_post_eb_design test_post_eb_units test_shrink "
    "test_config test_scorecard test_table_writer test_conclusions test_report"
)


def pytest_make_parametrize_id(val):
    return case_id(val)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.stem in QUICK.split():
            item.add_marker(pytest.mark.quick)


@pytest.fixture(scope="session")
def reference_data():
    """Gives the path of a file in the data folder, such as "reference/tacks.csv", or skips the test."""
    folder = Path(os.environ.get("LATENTECON_DATA") or ROOT / "data").resolve()

    def find(name):
        if not (folder / name).exists():
            pytest.skip(f"{name} is not in LATENTECON_DATA; it is other people's data and is not shipped")
        return folder / name

    return find
