"""Codes decide order and sign, and labels only name them."""

import pandas as pd
import pyreadstat
import pytest
import rdata

from latentecon.data.model_table import read_model_table
from latentecon.data.reader import read_table
from latentecon.errors import InputError
from latentecon.inputs.formulas import parse_terms

CODES = pd.DataFrame({"region": [3, 1, 2, -2], "job": [1, 2, 3, 1], "age": [30, 40, 50, -2]})
LABELS = {
    "region": {-2: "No answer", 1: "West", 2: "South", 3: "North"},
    "job": {1: "Other", 2: "Clerk", 3: "Other"},
    "age": {-2: "No answer"},
}


@pytest.fixture(params=["dta", "sav"])
def read(request, tmp_path):
    path = tmp_path / "data"
    if request.param == "dta":
        CODES.to_stata(path, value_labels=LABELS, write_index=False)
    else:
        pyreadstat.write_sav(CODES, path, variable_value_labels=LABELS)
    return lambda terms, **options: read_model_table(path, terms=parse_terms(terms), **options)


@pytest.mark.parametrize("missing", ["-2", "No answer", "no answer"])
def test_missing_takes_a_code_or_a_label(read, missing):
    frame = read("region + age", missing=[missing])
    assert list(frame["region"].cat.categories) == ["West", "South", "North"]
    assert frame[["region", "age"]].count().tolist() == [3, 3] and not frame.attrs["notes"]


def test_a_code_for_no_answer_draws_a_note(read):
    frame = read("region + age + job")
    assert frame["age"].tolist() == [30, 40, 50, -2]
    assert ["-2 is 'No answer'" in note for note in frame.attrs["notes"]] == [True, True]


def test_codes_that_share_a_label_stay_apart(read):
    assert read("job")["job"].tolist() == ["Other (1)", "Clerk", "Other (3)", "Other (1)"]


def test_arithmetic_uses_the_codes(read):
    assert read("job + I(job**2)")["job"].tolist() == [1, 2, 3, 1]


def test_an_r_file_with_several_tables(tmp_path):
    rdata.write_rda(path := tmp_path / "a.rda", {"first": CODES[["age"]], "second": CODES[["job"]]})
    assert read_table(path, expect=["job"]).columns == read_table(path, table="second").columns == ["job"]
    with pytest.raises(InputError, match="first, second"):
        read_table(path, table="third")


@pytest.mark.parametrize(
    "write", [pyreadstat.write_sav, lambda frame, path: rdata.write_rds(path, frame)], ids=["spss", "r"]
)
def test_a_file_that_is_cut_short(tmp_path, write):
    write(CODES, path := tmp_path / "data")
    path.write_bytes(path.read_bytes()[:-60])
    with pytest.raises(InputError, match="cut short"):
        read_table(path)
