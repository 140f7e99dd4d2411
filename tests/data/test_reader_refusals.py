"""What cannot be read, or could be read in two ways, gets an error that says where and what to do."""

import gzip
import zipfile

import openpyxl
import pandas as pd
import pytest

from latentecon.data import limits, source
from latentecon.data.reader import read_table
from latentecon.errors import InputError


def saved(folder, content):
    path = folder / "sample.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,y\na,1\nb,about 2\n", r"row 3, column 'y': 'about 2' is not a number"),
        ("Title\n\nid,y\na,1\n\n  \n,\nb,2,\nc,#DIV/0!\n", r"row 9, column 'y': '#DIV/0!'"),
        ('id,y\n"a\nb",1\nc,x\n', r"row 3, column 'y'"),
        ("id,y\na,1\nb,inf\n", r"row 3, column 'y': 'inf' is not a"),
        ("id;y\na;1.5\nb;2.5\nc;2,5\n", r"row 4, column 'y'.*decimal point"),
        ('id,y\na,"1,234"\n', r"row 2, column 'y'.*--decimal"),
        ("id;y\na;987\nb;1.234\n", r"row 3, column 'y'.*--decimal"),
        ("id,y\na,5%\nb,6\n", r"row 3, column 'y'.*no % sign"),
        ("id,yy\na,1\n", r"row 1: no column 'y'.*Did you mean 'yy'"),
        ("id,y,y\na,1,2\n", r"columns 2 and 3 are both named 'y'"),
        ("id,y\na,1\nb,1,5\nc,2\n", r"row 3: 3 cells, but the header in row 1 has 2"),
        ("id,x,y\na,1,2\nb,1,2\nc,1", r"row 4: 2 cells.*cut short"),
        ("id,y\na,1\nNew York\nc,2\n", r"row 3: 1 cell,"),
        ('y,id\n1,a\n2,"b\n3,c\n4,d\n', r"row 3: a quotation mark is not closed"),
        ('y,id\n1,a\n2,"b\n3,"c\n4,d\n', r"row 3: a quotation mark is not closed"),
        ("id,y\nМосква,1\n".encode("cp1251"), r"row 2.*--encoding"),
        ("id,y\n北京,1\n".encode("gbk"), r"row 2.*--encoding"),
        ("id,y\n", "no rows of data"),
        ("", "is empty"),
        (" \n\n", "is empty"),
        ("<!DOCTYPE html><html>Too many requests</html>", "web page"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), r"\.xls"),
        (bytes(range(256)), "is not a CSV"),
        (gzip.compress(b"id,y\n" + b"a,1\n" * 1000)[:-12], "cut short"),
        (b"PAR1\x15" + bytes(50), "cannot be read as a Parquet file"),
        (b"<stata_dta><header>", "cannot be read as a Stata file"),
    ],
)
def test_bad_files(tmp_path, content, message):
    with pytest.raises(InputError, match=f"sample.csv.*{message}"):
        read_table(saved(tmp_path, content)).numbers("y")


def test_day_or_month_first_needs_the_option(tmp_path):
    path = saved(tmp_path, "date,y\n01/01/2024,1\n01/02/2024,2\n")
    with pytest.raises(InputError, match=r"row 3, column 'date'.*--date-order dmy.*--date-order mdy"):
        read_table(path).dates("date")
    assert read_table(path, date_order="dmy").dates("date")[1] == pd.Timestamp("2024-02-01")
    assert read_table(path, date_order="mdy").dates("date")[1] == pd.Timestamp("2024-01-02")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["13/01/2024", "14/01/2024", "01/15/2024"], "row 4.*one order"),
        (["2024-02-28", "2024-02-30"], "row 3.*not a date"),
        (["24/01/13", "24/01/14"], "--date-order ymd"),
    ],
)
def test_bad_dates(tmp_path, cells, message):
    path = saved(tmp_path, "date,y\n" + "".join(f"{cell},1\n" for cell in cells))
    with pytest.raises(InputError, match=message):
        read_table(path).dates("date")


@pytest.mark.parametrize(
    "options",
    [{"encoding": "utf-9"}, {"decimal": ";"}, {"delimiter": "ab"}, {"header_row": 9}, {"shet": "a"}],
)
def test_bad_options(tmp_path, options):
    with pytest.raises(InputError):
        read_table(saved(tmp_path, "a,b\n1,2\n"), **options)


def test_absent_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_table(tmp_path / "none.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_table(tmp_path)


def test_oversized_file_is_refused_by_its_size(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match=r"the limit is 4\.0 GiB"):
        read_table(tmp_path / "big.csv")


def test_gzip_is_refused_long_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "PROJECT_AFTER", source.CHUNK)
    path = saved(tmp_path, gzip.compress(b"1,2\n" * 2**22) * 1000)
    with pytest.raises(InputError, match="unpacks to about"):
        read_table(path)


def test_every_format_meets_the_limits(tmp_path, monkeypatch):
    frame = pd.DataFrame({"a": ["x" * 50] * 400, "b": 1})
    frame.to_csv(tmp_path / "a.csv.gz")
    frame.to_parquet(tmp_path / "a.parquet")
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", frame.to_csv())
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    for name in ("a.csv.gz", "a.parquet", "a.zip"):
        with pytest.raises(InputError, match="unpacks to"):
            read_table(tmp_path / name)


def test_rows_columns_cells_and_memory(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="20,001 columns"):
        read_table(saved(tmp_path, ("a," * 20_000 + "a\n") * 2))
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD5000"] = "far apart"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="the limit for a workbook"):
        read_table(tmp_path / "a.xlsx")
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    with pytest.raises(InputError, match="3 rows"):
        read_table(saved(tmp_path, "a,b\n" + "1,2\n" * 3))
    monkeypatch.setattr(limits, "memory_bytes", lambda: 2**30)
    with pytest.raises(InputError, match=r"needs about 3\.0 GiB of memory"):
        limits.check_bytes("a.csv", 2**30)
