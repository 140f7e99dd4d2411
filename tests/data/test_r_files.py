"""Files that R itself wrote, by write_r_files.R. The expected values are what R shows."""

import gzip
import lzma
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from latentecon.data.edges import read_edges
from latentecon.data.reader import read_table
from latentecon.errors import InputError
from tests.data.test_typed_files import classed, r_table, write_r

FOLDER = Path(__file__).parent / "r"
DAYS = ["2020-01-01", "2020-07-01", None]
TEXT = {
    "a": ["1.5", "", "4"],
    "word": ["Zoé ?", "NA", ""],
    "count": ["1", "", "3"],
    "id": ["1e+05", "", "1002.5"],
    "whole_id": ["7", "", "123456"],
    "sequence": ["1", "2", "3"],
    "sorted": ["1", "2", "3"],
    "latin": ["Köln", "", "x"],
    "truth": ["true", "", "false"],
    "level": ["u", "", "v"],
    "both.mean": ["1", "2", "3"],
    "both.sd": ["4", "5", "6"],
    "inner.q": ["x", "y", "z"],
    "means": ["2.5", "3.5", "4.5"],
}


@pytest.fixture(scope="module")
def table():
    return read_table(FOLDER / "binary.rds")


def test_columns_hold_what_r_shows(table):
    assert {name: table.text(name).fillna("").tolist() for name in TEXT} == TEXT


@pytest.mark.parametrize("column", ["date", "local", "tokyo", "parsed"])
def test_dates_keep_their_day(table, column):
    assert table.dates(column).tolist() == list(pd.to_datetime(DAYS))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name", ["ascii.rds", "hexadecimal.rds", "version_2.rds", "native.rds", "workspace.RData"]
)
def test_other_forms_and_other_objects_change_nothing(table, name):
    other = read_table(FOLDER / name)
    assert other.columns == table.columns
    pd.testing.assert_frame_equal(other.grid.cells, table.grid.cells)


def test_what_is_assumed_or_left_out_is_said(table):
    local, clock, nested = table.notes
    assert "'local' has no time zone" in local and "UTC+0100" in local
    assert "'clock' has no time zone" in clock and table.dates("clock")[0] == pd.Timestamp("2020-01-01 08:30")
    assert "'nested' is left out" in nested
    with pytest.raises(InputError, match=r"'nested' cannot be used. It is a list"):
        table.numbers("nested")


def test_a_repeated_name_keeps_both_columns_and_is_refused_if_asked_for(table):
    assert [table.numbers(k)[0] for k, name in enumerate(table.columns) if name == "twice"] == [1, 4]
    with pytest.raises(InputError, match="both named 'twice'"):
        table.numbers("twice")


def local_midnights(zone):
    days = pd.to_datetime(["2020-01-01", "2020-02-01", "2020-07-01"])
    return days, classed(np.array([day.timestamp() for day in days.tz_localize(zone)]), "POSIXct", "POSIXt")


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Europe/London", "Asia/Kolkata", "Pacific/Auckland"])
def test_local_midnight_anywhere(tmp_path, zone):
    days, column = local_midnights(zone)
    assert r_table(tmp_path, column).dates("x").tolist() == list(days)


def test_midnight_on_either_side_of_the_date_line_is_refused(tmp_path):
    table = r_table(tmp_path, local_midnights("Pacific/Honolulu")[1])
    assert table.numbers("y").sum() == 3
    with pytest.raises(InputError, match=r"date line.*tzone"):
        table.dates("x")


@pytest.mark.parametrize("name", ["binary.rds", "ascii.rds", "workspace.RData"])
def test_a_file_that_is_cut_short_is_called_so(tmp_path, name):
    whole = (lzma if name.endswith("RData") else gzip).decompress((FOLDER / name).read_bytes())
    for size in (50, 500, len(whole) - 3):
        (tmp_path / name).write_bytes(whole[:size])
        with pytest.raises(InputError, match="cut short"):
            read_table(tmp_path / name)


@pytest.mark.parametrize("period", ["yearweek", "yearmonth", "yearquarter"])
def test_tsibbles_periods_are_their_first_days(tmp_path, period):
    table = r_table(tmp_path, classed(np.array([-5114.0, 4473.0, np.nan]), period, "vctrs_vctr"))
    assert table.dates("x").tolist() == list(pd.to_datetime(["1956-01-01", "1982-04-01", None]))


def test_a_zone_that_we_do_not_know_is_named(tmp_path):
    table = r_table(tmp_path, classed(np.arange(3.0) + 61, "POSIXct", tzone=np.array(["UTC+3"])))
    assert "unknown time zone 'UTC+3'" in table.notes[0]


def test_a_guessed_code_page_is_noted_and_can_be_named(tmp_path):
    path = write_r(tmp_path, pd.DataFrame({"city": pd.Series(["Omsk"], dtype=object), "y": [1.5]}))
    assert not read_table(path).notes
    path.write_bytes(gzip.decompress(path.read_bytes()).replace(b"Omsk", "Омск".encode("cp1251")))
    assert "--encoding" in read_table(path).notes[0]
    named = read_table(path, encoding="cp1251")
    assert named.text("city").tolist() == ["Омск"] and not named.notes


def test_asking_for_an_object_that_is_no_table_is_noted():
    assert (
        "read 'd', its only table, and not 'model'"
        in read_table(FOLDER / "workspace.RData", table="model").notes[0]
    )


@pytest.mark.parametrize("ids", ["213", "bac"])
def test_a_matrix_that_names_only_its_rows_has_its_columns_in_their_order(tmp_path, ids):
    cells = np.array([[0, 1.0, 0], [0, 0, 2], [0, 0, 0]]).ravel(order="F")
    matrix = classed(cells, dim=np.array([3, 3], dtype=np.int32), dimnames=[np.array(list(ids)), None])
    edges = read_edges(write_r(tmp_path, matrix))
    assert edges.to_numpy().tolist() == [[ids[1], ids[0], 1], [ids[2], ids[1], 2]]


def test_the_columns_of_a_matrix_that_names_only_its_rows_keep_their_released_names(tmp_path):
    names = [np.array(list("abc")), None]
    matrix = classed(np.arange(6.0), dim=np.array([3, 2], dtype=np.int32), dimnames=names)
    assert read_table(write_r(tmp_path, matrix)).numbers("1").tolist() == [3, 4, 5]
