"""Every way of saving a table gives the values of the clean file."""

import bz2
import gzip
import lzma
import unicodedata
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from latentecon.data.reader import read_table

IDS = ["01001", "NA", "Zoé", "=1+1"]
VALUES = [1234.5, -2.25, np.nan, 0.125]
CLEAN = "id,the value\n01001,1234.5\nNA,-2.25\nZoé,\n=1+1,0.125\n"
HEADER, BODY = CLEAN.split("\n", 1)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

FORMS = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": CLEAN.encode("cp1252"),
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1234", "1.234"),
    "thousands spaces": EUROPEAN.replace("1234", "1\xa0234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "quoted after a space": CLEAN.replace("1234.5", ' "1,234.5"'),
    "currency": CLEAN.replace("1234.5", "$1234.5").replace("-2.25", "($2.25)"),
    "minus sign": CLEAN.replace("-", "\u2212"),
    "minus at the end": CLEAN.replace("-2.25", "2.25-"),
    "missing word": CLEAN.replace("Zoé,", "Zoé,N/A"),
    "guarded labels": CLEAN.replace("=1+1", "'=1+1").replace("01001", '="01001"'),
    "declared delimiter": "sep=;\n" + EUROPEAN,
    "header in capitals": " ID ,THE_VALUE\n" + BODY,
    "spaces around cells": CLEAN.replace(",", " , "),
    "blank rows": "\n" + CLEAN.replace("NA", "\n   \n,\nNA") + ",\n\n",
    "title": "Results, by county, 2020\n\n" + CLEAN,
    "padded title": "Results,\n,\n" + CLEAN,
    "export details": "Exported:,2024-01-31\nBy:,someone\n\n" + CLEAN,
    "comments": "# made by a script\n" + CLEAN + "# end\n",
    "group names": "Labels,\n" + CLEAN,
    "footnote": CLEAN + "\nSource: a survey\n",
    "totals": CLEAN + "Total,1232.375\n",
    "separator after every row": CLEAN.replace("\n", ",\n"),
    "separator after the header": HEADER + ",\n" + BODY,
    "separator after one row": CLEAN.replace("-2.25", "-2.25,,"),
    "row names of R": '"id","the value"\n' + "".join(f'"r",{row}\n' for row in BODY.split()),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
}


def assert_clean(path, **options):
    table = read_table(path, **options)
    assert table.text("id").tolist() == IDS
    np.testing.assert_array_equal(table.numbers("The Value"), VALUES)
    return table


def saved(folder, content):
    path = folder / "sample.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("form", FORMS)
def test_text_forms(tmp_path, form):
    assert_clean(saved(tmp_path, FORMS[form]))


def test_zip_with_one_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", CLEAN)
        archive.writestr("__MACOSX/._a.csv", "x")
    assert_clean(tmp_path / "a.zip")


@pytest.mark.parametrize("version", [114, 118])
def test_stata(tmp_path, version):
    frame = pd.DataFrame({"id": IDS, "the_value": VALUES})
    frame.to_stata(tmp_path / "a.dta", write_index=False, version=version)
    assert_clean(tmp_path / "a.dta")


def test_stata_keeps_codes_and_labels(tmp_path):
    frame = pd.DataFrame({"sex": [1, 2, 1], "teacher": [17029507.0, np.nan, 3.0]})
    frame.to_stata(tmp_path / "a.dta", write_index=False, value_labels={"sex": {1: "f", 2: "m"}})
    table = read_table(tmp_path / "a.dta")
    assert table.text("sex").tolist() == ["f", "m", "f"]
    assert table.numbers("sex").tolist() == [1, 2, 1]
    assert table.text("teacher").fillna("?").tolist() == ["17029507", "?", "3"]


def test_parquet_with_an_index_whatever_its_name(tmp_path):
    pd.DataFrame({"the value": VALUES}, index=pd.Index(IDS, name="id")).to_parquet(tmp_path / "a.csv")
    assert assert_clean(tmp_path / "a.csv").columns == ["id", "the value"]


def test_workbook_with_a_cover_a_title_and_a_formatted_id(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Data")
    for row in [
        ["A title"],
        [],
        ["id", "the value"],
        [1001, 1234.5],
        ["NA", -2.25],
        ["Zoé"],
        ["=1+1", 0.125],
    ]:
        sheet.append(row)
    sheet.append(["Source: a survey"])
    sheet["A4"].number_format = "00000"
    sheet["A7"].data_type = "s"
    book.save(tmp_path / "a.xlsx")
    assert "read sheet 'Data'" in assert_clean(tmp_path / "a.xlsx").notes[0]
    assert_clean(tmp_path / "a.xlsx", sheet="data")


def test_aligned_columns(tmp_path):
    table = read_table(saved(tmp_path, '  a    b\n  1   "x y" \n 10    z\n'))
    assert table.numbers("a").tolist() == [1, 10]
    assert table.text("b").tolist() == ["x y", "z"]


def test_a_firm_called_total_is_data(tmp_path):
    table = read_table(saved(tmp_path, "firm,y\nBP,1\nShell,2\nTotal,7\n"))
    assert table.text("firm").tolist() == ["BP", "Shell", "Total"]


def test_named_encoding_and_missing_code(tmp_path):
    path = saved(tmp_path, "id,y\nМосква,-999\nОмск,2\n".encode("cp1251"))
    table = read_table(path, encoding="cp1251", missing=["-999"])
    assert table.text("id").tolist() == ["Москва", "Омск"]
    np.testing.assert_array_equal(table.numbers("y"), [np.nan, 2])


def test_other_columns_settle_the_decimal_mark(tmp_path):
    assert read_table(saved(tmp_path, "a;b\n1.234;0,5\n")).numbers("a").tolist() == [1234]
    assert read_table(saved(tmp_path, "a;b\n1.234;0.5\n")).numbers("a").tolist() == [1.234]
    assert read_table(saved(tmp_path, "a;b\n1.234;5\n"), decimal="comma").numbers("a").tolist() == [1234]


def test_percentages(tmp_path):
    assert read_table(saved(tmp_path, "a,b\n12.5%,x\n50 %,y\n")).numbers("a").tolist() == [0.125, 0.5]


def test_floats_come_back_exactly(tmp_path):
    rng = np.random.default_rng(0)
    values = rng.normal(size=500) * 10.0 ** rng.integers(-20, 20, 500)
    for separator, decimal in (",.", ";,"):
        pd.DataFrame({"x": values}).to_csv(tmp_path / "a.csv", sep=separator, decimal=decimal)
        np.testing.assert_array_equal(read_table(tmp_path / "a.csv").numbers("x"), values)


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y"),
        *("%d %b %Y", "%B %d, %Y", "%d%b%Y", "%A, %d %B %Y", "%Y-%m-%dT00:00:00Z", "%m/%d/%Y 12:00 AM"),
        *("%Y-%m-%d 00:00:00+09:00", "%Y-%m-%d 00:00:00-05:00"),
    ],
)
def test_date_spellings(tmp_path, spelling):
    dates = pd.date_range("2024-01-30", periods=5)
    pd.DataFrame({"date": dates.strftime(spelling), "y": 1}).to_csv(tmp_path / "a.csv", index=False)
    assert read_table(tmp_path / "a.csv").dates("date").tolist() == dates.tolist()


@pytest.mark.parametrize(
    "cell", ["45383", "2024Q2", "Q2 2024", "2024m4", "2024-04", "Apr 2024", "1. Apr. 2024"]
)
def test_serial_numbers_months_and_quarters(tmp_path, cell):
    assert read_table(saved(tmp_path, f"date,y\n{cell},1\n")).dates("date")[0] == pd.Timestamp("2024-04-01")


def test_time_zone_in_parquet_is_dropped_not_converted(tmp_path):
    dates = pd.date_range("2024-01-30", periods=2, tz="Asia/Tokyo")
    pd.DataFrame({"date": dates}).to_parquet(tmp_path / "a.parquet")
    assert read_table(tmp_path / "a.parquet").dates("date").tolist() == dates.tz_localize(None).tolist()
