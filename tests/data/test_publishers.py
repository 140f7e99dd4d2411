"""The layouts of the World Bank, Eurostat, Bloomberg, CRSP, Compustat and R, with made-up numbers."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from latentecon import MMNAR
from latentecon.data.edges import read_edges
from latentecon.data.panel import read_panel
from latentecon.data.prices import read_prices
from latentecon.errors import DataWarning, InputError

YEARS = range(2015, 2021)
FIRST, SECOND = [1.5, 2.5, np.nan, 4.5, 5.5, 6.5], [7.0, 8.0, 9.0, 10.0, 11.0, 12.5]
DATABANK = (
    "Series Name,Series Code,Country Name,Country Code," + ",".join(f"{y} [YR{y}]" for y in YEARS) + "\n"
    "Growth,NY.GR,AT,AUT,1.5,2.5,..,4.5,5.5,6.5\nGrowth,NY.GR,BE,BEL,7,8,9,10,11,12.5\n{}"
    ",,,,,,,,,\n,,,,,,,,,\nData from database: World Development Indicators,,,,,,,,,\n"
    "Last Updated: 06/28/2024,,,,,,,,,\n"
)
LONG = [(geo, y, x) for geo, xs in (("AT", FIRST), ("BE", SECOND)) for y, x in zip(YEARS, xs, strict=True)]
PANELS = {
    "DataBank": DATABANK.format(""),
    "World Bank, bulk": '"Data Source","WDI",\n\n"Last Updated Date","2024-06-28",\n\n'
    '"Country Name","Country Code","Indicator Name","Indicator Code",'
    '"2015","2016","2017","2018","2019","2020",\n'
    '"AT","AUT","Growth","NY.GR","1.5","2.5","","4.5","5.5","6.5",\n'
    '"BE","BEL","Growth","NY.GR","7","8","9","10","11","12.5",\n',
    "DataBank, long": "Country Name,Country Code,Time,Time Code,Growth [NY.GR]\n"
    + "".join(f"{geo},{geo}X,{y},YR{y},{x}\n" for geo, y, x in LONG).replace("nan", ".."),
    "Eurostat, TSV": "freq,unit,geo\\TIME_PERIOD\t2015 \t2016 \t2017 \t2018 \t2019 \t2020 \n"
    "A,PC,AT\t1.5 \t2.5 b\t: c\t4.5 \t5.5 \t6.5 p\nA,PC,BE\t7 \t8 \t9 \t10 \t11 ep\t12.5 p\n",
    "Eurostat, SDMX": "DATAFLOW,LAST UPDATE,freq,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
    + "".join(f"ESTAT:X(1.0),01/02/24 23:00:00,A,PC,{geo},{y},{x},\n" for geo, y, x in LONG).replace(
        "nan", ""
    ),
    "Eurostat, with labels": "STRUCTURE,unit,geo,TIME_PERIOD,Time,OBS_VALUE,Observation value\n"
    + "".join(f"dataflow,PC,{geo},{y},,{x},\n" for geo, y, x in LONG),
    "OECD, with labels": "STRUCTURE,REF_AREA,TIME_PERIOD,Time period,OBS_VALUE,Observation value\n"
    + "".join(f"DATAFLOW,{geo},{y},,{x},\n" for geo, y, x in LONG),
    "Bloomberg": "date,AT,BE\n"
    + "".join(f"{y}-12-31,{a},{b}\n" for y, a, b in zip(YEARS, FIRST, SECOND, strict=True)).replace(
        "nan", "#N/A N/A"
    ),
}


def saved(folder, text):
    (folder / "a.csv").write_text(text)
    return folder / "a.csv"


@pytest.mark.parametrize("layout", PANELS)
def test_panels(tmp_path, layout):
    panel = read_panel(saved(tmp_path, PANELS[layout]))
    assert list(panel) == ["AT", "BE"]
    np.testing.assert_array_equal(panel.T, [FIRST, SECOND])


def test_several_indicators_need_a_choice(tmp_path):
    path = saved(tmp_path, DATABANK.format("Debt,GC.D,AT,AUT,0,0,0,0,0,0\nDebt,GC.D,BE,BEL,1,1,1,1,1,1\n"))
    with pytest.raises(InputError, match="--value"):
        read_panel(path)
    np.testing.assert_array_equal(read_panel(path, value="NY.GR").T, [FIRST, SECOND])


def test_a_letter_after_a_number_is_a_flag_only_at_eurostat(tmp_path):
    with pytest.raises(InputError, match="'3 m' is not a number"):
        read_panel(saved(tmp_path, "year,a\n2019,2\n2020,3 m\n"))


FIRMS_GO_BY_THEIR_ID = {
    "crsp": ("PERMNO,TICKER,date,BIDLO,ASKHI", ["10001,OLD", "10001,NEW", "10002,NEW", "10002,NEW"], "10002"),
    "new crsp": (
        "PERMNO,Ticker,DlyCalDt,DlyLow,DlyHigh",
        ["10001,A", "10001,A", "10002,A", "10002,A"],
        "10002",
    ),
    "compustat": (
        "gvkey,iid,tic,datadate,prcld,prchd",
        ["1690,01,A", "1690,01,A", "1690,02,B", "1690,02,B"],
        "001690-02",
    ),
}


@pytest.mark.parametrize(
    ("header", "firms", "expected"), FIRMS_GO_BY_THEIR_ID.values(), ids=FIRMS_GO_BY_THEIR_ID
)
def test_firms_go_by_their_id(tmp_path, header, firms, expected):
    rows = [f"{firm},2020010{2 + row % 2},20,21" for row, firm in enumerate(firms)]
    prices = read_prices(saved(tmp_path, "\n".join([header, *rows])))
    assert prices.groupby("ticker").size().tolist() == [2, 2] and prices["ticker"].iloc[-1] == expected
    assert set(prices["date"].dt.year) == {2020} and set(prices["high"]) == {21}


def test_a_firms_id_is_not_taken_for_the_date(tmp_path):
    with pytest.raises(InputError, match="no column 'date'"):
        read_prices(saved(tmp_path, "PERMNO,when,low,high\n10001,2020-01-02,1,2\n10002,2020-01-02,1,2\n"))


@pytest.mark.parametrize(
    "nodes", [None, pd.Index(["99999", "100000", "100001"])], ids=["alone", "with nodes"]
)
def test_rs_spelling_of_a_round_id(tmp_path, nodes):
    edges = read_edges(saved(tmp_path, "from,to\n100000,99999.0\n99999,100001\n100001,1e+05\n"), nodes)
    assert edges["source"].cat.codes.tolist() == [1, 0, 2] and edges["target"].cat.codes.tolist() == [0, 2, 1]


def test_the_world_banks_zip(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("Metadata_Country_API_NY.csv", "Country Code,Region\nAUT,Europe\n")
        archive.writestr("API_NY.csv", PANELS["World Bank, bulk"])
    np.testing.assert_array_equal(read_panel(tmp_path / "a.zip").T, [FIRST, SECOND])


@pytest.mark.parametrize("years_across", [True, False])
def test_eurostats_workbook(tmp_path, years_across):
    values = pd.DataFrame({"AT": FIRST, "BE": SECOND}, map(str, YEARS)).astype(object).fillna(":")
    values, corner = (
        (values.T, ["TIME", "GEO (Labels)"]) if years_across else (values, ["GEO (Labels)", "TIME"])
    )
    book = openpyxl.Workbook()
    for row in [["Contents", "Unit"]] * 4:
        book.active.append(row)
    sheet = book.create_sheet("Sheet 1")
    for row in [
        ["Data extracted on 30/12/2024 10:08:45 from [ESTAT]"],
        ["Dataset: ", "Growth"],
        [],
        ["Time frequency", None, "Annual"],
        [],
        [corner[0], *(cell for name in values for cell in (name, None))],
        [corner[1]],
        *([name, *(cell for value in row for cell in (value, "p"))] for name, row in values.iterrows()),
        [],
        ["Special value"],
        [":", "not available"],
    ]:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    panel = read_panel(tmp_path / "a.xlsx")
    assert list(panel) == ["AT", "BE"]
    np.testing.assert_array_equal(panel.T, [FIRST, SECOND])


def test_a_repeat_names_the_columns_that_differ(tmp_path):
    with pytest.raises(InputError, match="differ in sex"):
        read_panel(saved(tmp_path, "geo,sex,year,value\nAT,F,2020,1\nAT,M,2020,1\n"))


CRSP = (
    "PERMNO,date,DISTCD,BIDLO,ASKHI,PRC,RET\n1,20200102,,9,11,10,C\n1,20200103,1232,9,12,-11,0.1\n"
    "1,20200103,5523,9,12,-11,0.1\n2,20200102,,4,6,5,-66.0\n2,20200103,,3,5,4,-0.2\n"
)


def test_crsps_codes_and_repeats(tmp_path):
    path = saved(tmp_path, CRSP)
    np.testing.assert_array_equal(read_panel(path, value="ret"), [[np.nan, np.nan], [0.1, -0.2]])
    np.testing.assert_array_equal(read_panel(path, value="prc"), [[10, 5], [11, 4]])
    assert len(read_prices(path)) == 4
    with pytest.raises(InputError, match="duplicate"):
        read_prices(saved(tmp_path, CRSP.replace("5523,9", "5523,8")))


def test_years_that_no_country_has_do_not_make_all_incomplete():
    panel = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 4)), range(1960, 2000), list("ABCD"))
    panel.loc[[1960, 1999]] = panel.loc[1961, "D"] = np.nan
    with pytest.warns(DataWarning, match=r"Dropped 2 period.*Dropped 1 of 4 series"):
        MMNAR(panel, incomplete="drop")
