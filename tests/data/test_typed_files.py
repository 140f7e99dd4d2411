"""R's classes, and the dates of SAS, SPSS and Stata."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata
from rdata.conversion import to_r

from latentecon.data.panel import read_panel
from latentecon.data.reader import read_table
from latentecon.errors import InputError

QUARTERS = pd.to_datetime(["2020-01-01", "2020-04-01", "2020-07-01"])
SERIES = pd.DataFrame({"a": [1.5, 2.5, 4.0], "b": [3.0, 1.5, 2.0]})


class Classed(NamedTuple):
    value: Any
    attributes: dict


def classed(value, *classes, **attributes):
    return Classed(value, attributes | ({"class": np.array(classes)} if classes else {}))


class Converter(to_r.ConverterFromPythonToR):
    def convert_to_r_object(self, data):
        if not isinstance(data, Classed):
            return super().convert_to_r_object(data)
        made = super().convert_to_r_object(data.value)
        made.attributes = self.convert_to_r_attributes(data.attributes)
        made.info.attributes, made.info.object = True, "class" in data.attributes
        return made


def write_r(folder, value):
    rdata.unparser.unparse_file(folder / "a.rds", Converter().convert_to_r_data(value))
    return folder / "a.rds"


def r_table(folder, column):
    names = {"names": np.array(["x", "y"]), "row.names": np.array([1, 2, 3], dtype=np.int32)}
    return read_table(write_r(folder, classed([column, np.ones(3)], "data.frame", **names)))


LABELS = classed(np.array([1.0, 2.0, 9.0]), names=np.array(["Yes", "No", "Other"]))
CODES = np.array([2.0, 1.0, 9.0])


@pytest.mark.parametrize("kind", ["haven_labelled", "labelled"])
def test_havens_labels(tmp_path, kind):
    assert r_table(tmp_path, classed(CODES, kind, labels=LABELS)).text("x").tolist() == ["No", "Yes", "Other"]


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (classed(CODES, "haven_labelled_spss", "haven_labelled", na_values=np.array([9.0])), [2, 1, np.nan]),
        (classed(CODES, "haven_labelled", labels=LABELS, na_range=np.array([8.0, np.inf])), [2, 1, np.nan]),
        (classed(np.array([5, 2**40, -(2**63)]).view(float), "integer64"), [5, 2**40, np.nan]),
        (classed(CODES, "ts", tsp=np.array([2.0, 4.0, 1.0])), CODES),
        (classed(CODES, "ts", tsp=np.array([1990.0, 1992.0, 1.0])), CODES),
        (classed(CODES, dim=np.array([3, 1], dtype=np.int32)), CODES),
    ],
    ids=["missing codes", "missing range", "integer64", "ts", "yearly ts", "scaled"],
)
def test_rs_columns_of_numbers(tmp_path, column, expected):
    np.testing.assert_array_equal(r_table(tmp_path, column).numbers("x"), expected)


def test_a_factor_with_a_title_stays_a_factor(tmp_path):
    column = classed(np.array([2, 1, 2], dtype=np.int32), "labelled", "factor", levels=np.array(["u", "v"]))
    assert r_table(tmp_path, column).text("x").tolist() == ["v", "u", "v"]


TIME_SERIES = {
    "ts": (["mts", "ts", "matrix"], {"tsp": np.array([2020, 2020.5, 4])}),
    "zoo by quarter": (["zoo"], {"index": classed(np.array([2020, 2020.25, 2020.5]), "yearqtr")}),
    "zoo by date": (["zoo"], {"index": classed(np.array([18262.0, 18353, 18444]), "Date")}),
    "xts": (["xts", "zoo"], {"index": np.array([18262.0, 18353, 18444]) * 86400}),
}


@pytest.mark.parametrize(("classes", "times"), TIME_SERIES.values(), ids=TIME_SERIES)
def test_rs_time_series_keep_their_dates(tmp_path, classes, times):
    shape = {"dim": np.array([3, 2], dtype=np.int32), "dimnames": [None, np.array(["a", "b"])]}
    panel = read_panel(write_r(tmp_path, classed(SERIES.to_numpy().ravel("F"), *classes, **shape, **times)))
    assert list(panel.index) == list(QUARTERS) and panel.reset_index(drop=True).equals(SERIES)


@pytest.mark.parametrize("form", ["DATE9.", "MONYY7.", "YYQ6.", "YYMMN6.", "MOYR8", "QYR8"])
def test_dates_shown_as_months_or_quarters(tmp_path, form):
    if form.endswith("."):
        write, counts = pyreadstat.write_xport, (QUARTERS - pd.Timestamp("1960-01-01")).days
    else:
        write, counts = pyreadstat.write_sav, (QUARTERS - pd.Timestamp("1582-10-14")).total_seconds()
    write(SERIES.assign(date=counts.astype(float)), tmp_path / "a", variable_format={"date": form})
    panel = read_panel(tmp_path / "a")
    assert list(panel.index) == list(QUARTERS) and not panel.attrs["notes"]


def test_an_impossible_date_does_not_bar_other_columns(tmp_path):
    pyreadstat.write_sav(SERIES.assign(d=6e12), tmp_path / "a", variable_format={"d": "DATETIME20"})
    assert read_table(tmp_path / "a").numbers("a").equals(SERIES["a"])


def test_a_bare_count_of_days_draws_a_note(tmp_path):
    SERIES.assign(date=[21915, 21916, 21917]).to_stata(tmp_path / "a", write_index=False)
    assert "count from 1960" in read_panel(tmp_path / "a").attrs["notes"][0]


def test_a_portable_file_is_named(tmp_path):
    (tmp_path / "a").write_bytes(b"\xc1\xe2" * 20 + b"ASCII SPSS PORT FILE")
    with pytest.raises(InputError, match="SPSS portable"):
        read_table(tmp_path / "a")


@pytest.mark.parametrize("version", [5, 8])
def test_a_transport_file_with_two_tables(tmp_path, version):
    for name, frame in {"FIRST": SERIES, "SECOND": SERIES.add_suffix("2")[:2] + 100}.items():
        pyreadstat.write_xport(frame, tmp_path / name, file_format_version=version, table_name=name)
    # A library is one header of 240 bytes, and then its tables.
    (path := tmp_path / "a").write_bytes(
        (tmp_path / "FIRST").read_bytes() + (tmp_path / "SECOND").read_bytes()[240:]
    )
    first = read_table(path)
    assert first.numbers("a").equals(SERIES["a"]) and "of the tables FIRST, SECOND" in first.notes[0]
    for choice in ({"table": "second"}, {"table": 2}, {"expect": ["a2"]}):
        assert read_table(path, **choice).numbers("a2").tolist() == [101.5, 102.5]
    with pytest.raises(InputError, match="one of FIRST, SECOND"):
        read_table(path, table="third")


def test_a_transport_file_that_is_cut_short_draws_a_note(tmp_path):
    pyreadstat.write_xport(pd.concat([SERIES] * 20), path := tmp_path / "a")
    assert not read_table(path).notes
    path.write_bytes(path.read_bytes()[:-100])
    assert "cut short" in read_table(path).notes[0]


@pytest.mark.parametrize("form", ["YYMMDDN8.", "DATE11.", "DTDATE9."])
def test_sas_dates_count_days_or_seconds_from_1960(tmp_path, form):
    counts = (QUARTERS - pd.Timestamp("1960-01-01")).days * (86400.0 if form.startswith("DT") else 1.0)
    pyreadstat.write_xport(SERIES.assign(date=counts), tmp_path / "a", variable_format={"date": form})
    assert list(read_panel(tmp_path / "a").index) == list(QUARTERS)


def test_a_transport_files_code_page_is_noted_and_can_be_named(tmp_path):
    frame = pd.DataFrame({"city": ["Omsk"], "y": [1.5]})
    pyreadstat.write_xport(frame, path := tmp_path / "a.xpt", column_labels=["Omsk", "y"], table_name="ONLY")
    assert not read_table(path, table="only").notes
    path.write_bytes(path.read_bytes().replace(b"Omsk", "Омск".encode("cp1251")))
    assert "--encoding" in read_table(path).notes[0]
    named = read_table(path, encoding="windows-1251")
    assert named.text("city").tolist() == ["Омск"] and not named.notes
