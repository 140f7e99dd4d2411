"""Panels as FRED-MD, Kenneth French's library and European spreadsheets lay them out."""

import numpy as np
import pandas as pd
import pytest

from latentecon.data.panel import read_panel
from latentecon.errors import InputError

SQUARES = np.arange(1.0, 10) ** 2


def saved(folder, text):
    (folder / "panel.csv").write_bytes(text.encode())
    return folder / "panel.csv"


def fred(codes="Transform:,1,2,3,4,5,6,7", values=SQUARES):
    rows = [f"{month}/1/1959" + f",{value}" * 7 for month, value in enumerate(values, 1)]
    return "\n".join(["sasdate,a,b,c,d,e,f,g", codes, *rows, "," * 7, ""])


def french(first_title="  Value Weighted\n", mark=","):
    def table(level, code):
        cells = [
            [f"19260{month}", f"{level + month:.2f}", code if month == 1 else "0.50"] for month in range(1, 6)
        ]
        return "".join(
            mark.join(f"{cell:>7}" for cell in row) + "\n" for row in [["", "Agric", "Soda"], *cells]
        )

    return (
        "Made from a database, in 2015.\n\nMissing data are indicated by -99.99 or -999.\n\n\n"
        f"{first_title}{table(0, '-99.99')}\n\n  Equal Weighted\n  from June, year t\n{table(10, '-999.00')}"
        "\nCopyright 2015 A Publisher\n"
    )


@pytest.mark.parametrize(
    "codes",
    ["Transform:,1,2,3,4,5,6,7", "factors,1,0,0,1,1,1,1\ntransform,1,2,3,4,5,6,7"],
    ids=["monthly", "quarterly"],
)
def test_fred_codes_are_applied(tmp_path, codes):
    panel, x = read_panel(saved(tmp_path, fred(codes))), SQUARES
    growth = x[1:] / x[:-1] - 1
    expected = [
        x,
        np.diff(x),
        np.diff(x, 2),
        np.log(x),
        np.diff(np.log(x)),
        np.diff(np.log(x), 2),
        np.diff(growth),
    ]
    np.testing.assert_allclose(panel.T, [series[-7:] for series in expected])
    assert list(panel.index) == list(pd.date_range("1959-03", periods=7, freq="MS"))
    np.testing.assert_array_equal(read_panel(tmp_path / "panel.csv", transform=False)["g"], x)


def test_fred_dates_need_not_come_first(tmp_path):
    expected = read_panel(path := saved(tmp_path, fred()))
    pd.read_csv(path).iloc[:, ::-1].to_csv(path, index=False)
    pd.testing.assert_frame_equal(read_panel(path)[list(expected)], expected)


def test_fred_codes_that_cannot_hold(tmp_path):
    panel = read_panel(saved(tmp_path, fred(values=SQUARES - 4)))
    np.testing.assert_array_equal(panel["e"], panel["b"])
    assert "took no logs of 'd', 'e', 'f'" in panel.attrs["notes"][-1]
    with pytest.raises(InputError, match=r"row 2, column 'g'.*1 to 7"):
        read_panel(saved(tmp_path, fred("Transform:,1,2,3,4,5,6,8")))


FRENCH = {
    "titled": french(),
    "first untitled": french(""),
    "windows": french().replace("\n", "\r\n"),
    "mac": french().replace("\n", "\r"),
    "aligned": french(mark=" "),
    "title apart": french().replace("year t\n", "year t\n\n"),
    "two authors": french().replace("A Publisher", "A Publisher, Another"),
    "no preamble": french().split("\n\n\n", 1)[1],
    "padded by a spreadsheet": "".join(
        line + "," * (2 - line.count(",")) + "\n" for line in french().splitlines()
    ),
}


@pytest.mark.parametrize("layout", FRENCH)
def test_french_tables_and_missing_codes(tmp_path, layout):
    path = saved(tmp_path, FRENCH[layout])
    assert "read table 1 of 2" in read_panel(path).attrs["notes"][0]
    for table, level in ((None, 0), ("1", 0), (2, 10), ("equal", 10)):
        panel = read_panel(path, table=table)
        assert list(panel.index) == list(range(192601, 192606)) and list(panel) == ["Agric", "Soda"]
        np.testing.assert_array_equal(panel.T, [level + np.arange(1, 6), [np.nan, 0.5, 0.5, 0.5, 0.5]])


def test_portfolios_that_are_named_by_numbers(tmp_path):
    panel = read_panel(saved(tmp_path, french().replace("Soda", "2")), table=2)
    assert list(panel) == ["Agric", "2"] and panel["Agric"].iloc[0] == 11


@pytest.mark.parametrize(
    ("header", "names"), [("", ["2", "3"]), ("Dzien A B\n", ["A", "B"])], ids=["no header", "header"]
)
def test_no_period_is_lost_to_the_header(tmp_path, header, names):
    text = header + "".join(f"1{day}.03.2021 1,5 0,{day}\n" for day in (3, 2, 1))
    panel = read_panel(saved(tmp_path, text if header else text.replace(" ", ";")))
    assert list(panel) == names and panel.to_numpy().tolist() == [[1.5, 0.1], [1.5, 0.2], [1.5, 0.3]]


def test_series_that_look_alike_are_pointed_out(tmp_path):
    panel = read_panel(saved(tmp_path, "year,firm,value\n2001,Ab,1\n2001,C,2\n2002,AB,3\n2002,C,4\n"))
    assert "'Ab' and 'AB' are kept apart" in panel.attrs["notes"][-1]


def test_a_later_table_keeps_its_rows(tmp_path):
    path = saved(tmp_path, french().replace("12.00", "12.0x"))
    for options in ({"table": 2}, {"header_row": 17}):
        with pytest.raises(InputError, match="row 19, column 'Agric'"):
            read_panel(path, **options)


@pytest.mark.parametrize(("table", "message"), [("weighted", "2 tables that match"), ("3", "no tables")])
def test_a_table_must_be_named_clearly(tmp_path, table, message):
    with pytest.raises(InputError, match=f"{message}.*1 Value Weighted; 2 Equal"):
        read_panel(saved(tmp_path, french()), table=table)


def test_the_same_number_is_data_elsewhere_unless_declared(tmp_path):
    path = saved(tmp_path, "date,a\n2020-01-01,-99.990\n2020-01-02,1\n")
    assert read_panel(path)["a"].iloc[0] == -99.99
    assert np.isnan(read_panel(path, missing=["-99.99"])["a"].iloc[0])


@pytest.mark.parametrize(
    "spelling", ["%d.%m.%Y", "%d.%m.%y", "%d. %m. %Y", "%d.%m.%Y r.", "%Y.%m.%d", "%m.%Y", "%Y.%m"]
)
def test_dotted_dates_beside_decimal_commas(tmp_path, spelling):
    dates = pd.date_range("2021-03-01", periods=6, freq="MS")
    frame = pd.DataFrame({"A": SQUARES[:6] / 8, "B": -1.5}, pd.Index(dates.strftime(spelling), name="Dzień"))
    panel = read_panel(saved(tmp_path, frame.to_csv(sep=";", decimal=",")))
    assert list(panel.index) == list(dates)
    np.testing.assert_array_equal(panel, frame)


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y"])
def test_monthly_dates_over_several_years_show_their_order(tmp_path, spelling):
    dates = pd.date_range("2020-01", periods=14, freq="MS", name="date")
    path = saved(tmp_path, pd.DataFrame({"a": 0.5}, dates).to_csv(date_format=spelling))
    assert list(read_panel(path).index) == list(dates)


def test_published_panels_agree_with_pandas(reference_data):
    path = reference_data("published/fred_md.csv")
    levels = pd.read_csv(path, index_col=0, skiprows=[1]).dropna(how="all")
    np.testing.assert_allclose(read_panel(path, transform=False), levels)
    np.testing.assert_allclose(
        read_panel(path)["CPIAUCSL"], np.diff(np.log(levels["CPIAUCSL"]), 2), atol=1e-14
    )
    path = reference_data("published/49_Industry_Portfolios.CSV")
    for table, above in ((None, 11), ("equal weighted returns -- monthly", 1089)):
        returns = pd.read_csv(path, index_col=0, skiprows=above, nrows=1074).replace(-99.99, np.nan)
        np.testing.assert_allclose(read_panel(path, table=table), returns)
