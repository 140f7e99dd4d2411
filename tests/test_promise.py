"""Folders that an earlier `latentecon init` wrote import these names from whichever library is installed."""

from pathlib import Path

import pytest

LISTS = sorted((Path(__file__).parent / "stored").glob("names_*.txt"))


@pytest.mark.parametrize("listing", LISTS, ids=lambda path: path.stem)
def test_every_name_that_a_released_folder_imports_exists(listing):
    names, missing = listing.read_text().split(), []
    for name in names:
        try:
            exec("from {} import {}".format(*name.split(":")), {})
        except ImportError:
            missing.append(name)
    assert names
    assert missing == []
