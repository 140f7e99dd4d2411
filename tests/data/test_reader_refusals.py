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


BAD_FILES = {
    "a word among numbers": ("id,y\na,1\nb,about 2\n", r"row 3, column 'y': 'about 2' is not a number"),
    "rows count blank lines": (
        "Title\n\nid,y\na,1\n\n  \n,\nb,2,\nc,#DIV/0!\n",
        r"row 9, column 'y': '#DIV/0!'",
    ),
    "rows count a cell's lines once": ('id,y\n"a\nb",1\nc,x\n', r"row 3, column 'y'"),
    "infinity": ("id,y\na,1\nb,inf\n", r"row 3, column 'y': 'inf' is not a"),
    "two decimal marks": ("id;y\na;1.5\nb;2.5\nc;2,5\n", r"row 4, column 'y'.*decimal point"),
    "open comma": ('id,y\na,"1,234"\n', r"row 2, column 'y'.*--decimal"),
    "open point": ("id;y\na;987\nb;1.234\n", r"row 3, column 'y'.*--decimal"),
    "some percent signs": ("id,y\na,5%\nb,6\n", r"row 3, column 'y'.*no % sign"),
    "misspelt column": ("id,yy\na,1\n", r"row 1: no column 'y'.*Did you mean 'yy'"),
    "repeated column": ("id,y,y\na,1,2\n", r"columns 2 and 3 are both named 'y'"),
    "long row": ("id,y\na,1\nb,1,5\nc,2\n", r"row 3: 3 cells, but the header in row 1 has 2"),
    "last row cut": ("id,x,y\na,1,2\nb,1,2\nc,1", r"row 4: 2 cells.*cut short"),
    "short row": ("id,y\na,1\nNew York\nc,2\n", r"row 3: 1 cell,"),
    "open quote": ('y,id\n1,a\n2,"b\n3,c\n4,d\n', r"row 3: a quotation mark is not closed"),
    "two open quotes": ('y,id\n1,a\n2,"b\n3,"c\n4,d\n', r"row 3: a quotation mark is not closed"),
    "cyrillic": ("id,y\nМосква,1\n".encode("cp1251"), r"row 2.*--encoding"),
    "chinese": ("id,y\n北京,1\n".encode("gbk"), r"row 2.*--encoding"),
    "header only": ("id,y\n", "no rows of data"),
    "empty": ("", "is empty"),
    "blank": (" \n\n", "is empty"),
    "web page": ("<!DOCTYPE html><html>Too many requests</html>", "web page"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(100), r"\.xls"),
    "binary": (bytes(range(256)), "is not a CSV"),
    "gzip cut short": (gzip.compress(b"id,y\n" + b"a,1\n" * 1000)[:-12], "cut short"),
    "parquet": (b"PAR1\x15" + bytes(50), "cannot be read as a Parquet file"),
    "stata": (b"<stata_dta><header>", "cannot be read as a Stata file"),
}


@pytest.mark.parametrize(("content", "message"), BAD_FILES.values(), ids=BAD_FILES)
def test_bad_files(tmp_path, content, message):
    with pytest.raises(InputError, match=f"sample.csv.*{message}"):
        read_table(saved(tmp_path, content)).numbers("y")


def test_day_or_month_first_needs_the_option(tmp_path):
    path = saved(tmp_path, "date,y\n01/01/2024,1\n01/02/2024,2\n")
    with pytest.raises(InputError, match=r"row 3, column 'date'.*--date-order dmy.*--date-order mdy"):
        read_table(path).dates("date")
    assert read_table(path, date_order="dmy").dates("date")[1] == pd.Timestamp("2024-02-01")
    assert read_table(path, date_order="mdy").dates("date")[1] == pd.Timestamp("2024-01-02")


BAD_DATES = {
    "two orders": (["13/01/2024", "14/01/2024", "01/15/2024"], "row 4.*one order"),
    "no such day": (["2024-02-28", "2024-02-30"], "row 3.*not a date"),
    "year or day first": (["24/01/13", "24/01/14"], "--date-order ymd"),
}


@pytest.mark.parametrize(("cells", "message"), BAD_DATES.values(), ids=BAD_DATES)
def test_bad_dates(tmp_path, cells, message):
    path = saved(tmp_path, "date,y\n" + "".join(f"{cell},1\n" for cell in cells))
    with pytest.raises(InputError, match=message):
        read_table(path).dates("date")


@pytest.mark.parametrize(
    "options",
    [{"encoding": "utf-9"}, {"decimal": ";"}, {"delimiter": "ab"}, {"header_row": 9}, {"shet": "a"}],
    ids=lambda options: next(iter(options)),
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
