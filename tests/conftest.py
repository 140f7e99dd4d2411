import os
from pathlib import Path

import pytest

# Tests run many small matrix operations, which extra BLAS threads only slow down.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def reference_data():
    """Gives the path of a file in the data folder, such as "reference/tacks.csv", or skips the test."""
    folder = Path(os.environ.get("LATENTECON_DATA") or ROOT / "data").resolve()

    def find(name):
        if not (folder / name).exists():
            pytest.skip(f"{name} is not in LATENTECON_DATA; it is other people's data and is not shipped")
        return folder / name

    return find
