"""Results that an earlier release pickled open today, with the numbers that they gave then."""

import gzip
import json
import pickle
from pathlib import Path

import pytest

from tools.store_results import plain

STORED = sorted((Path(__file__).parent / "stored").glob("results_v*/*.pickle.gz"))
pytestmark = [
    pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning"),
    pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}-{path.name.split('.')[0]}"),
]


def opened(path):
    return pickle.loads(gzip.decompress(path.read_bytes()))


def assert_holds(found, expected, where):
    """A later release may add tables and columns, but loses and changes none."""
    if isinstance(expected, dict):
        for name in expected:
            assert name in found, f"{where} has lost {name}"
            assert_holds(found[name], expected[name], f"{where}[{name}]")
    elif isinstance(expected, list):
        assert len(found) == len(expected), where
        for item, expected_item in zip(found, expected, strict=True):
            assert_holds(item, expected_item, where)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-6, abs=1e-9, nan_ok=True), where
    else:
        assert found == expected, where


@pytest.mark.parametrize("saved_again", [False, True], ids=["as stored", "saved again"])
def test_it_gives_the_same_numbers(path, saved_again):
    result = pickle.loads(pickle.dumps(opened(path))) if saved_again else opened(path)
    expected = json.loads(gzip.decompress(path.with_name(path.name.replace("pickle", "json")).read_bytes()))
    if "format_version" in expected:  # an opened result is in today's format
        assert result.format_version >= expected.pop("format_version")
    assert expected
    for question, answer in expected.items():
        assert_holds(plain(eval(f"result.{question}", {"result": result})), answer, question)


def test_it_is_shown_and_drawn(path):
    result = opened(path)
    assert " object at 0x" not in repr(result)
    if hasattr(result, "summary"):
        assert result.summary()
        assert r"\begin" in result.to_latex()
        assert "<table" in result._repr_html_()
    if hasattr(result, "plot"):
        assert result.plot().axes
