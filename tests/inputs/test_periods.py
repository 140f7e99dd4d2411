"""A panel comes out in the order of time, with its series across, in the library and from a file."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

from latentecon import MMNAR
from latentecon.data.panel import read_panel
from latentecon.errors import DataWarning, InputError

MONTHS = pd.date_range("1947-01-01", periods=300, freq="3MS")
VALUES = np.random.default_rng(0).normal(size=(300, 3)).round(3)
SPELLINGS = {
    **{
        form: MONTHS.strftime(form)
        for form in ("%m/%d/%Y", "%d.%m.%Y", "%b-%y", "%m/%d/%y", "%d%b%Y", "%m.%Y")
    },
    "Stata's months": [f"{month.year}m{month.month}" for month in MONTHS],
    "quarters": [f"Q{month.quarter} {month.year}" for month in MONTHS],
    "weeks": [f"{2000 + k // 52}w{k % 52 + 1}" for k in range(300)],
    "half years": [f"{1850 + k // 2}-S{k % 2 + 1}" for k in range(300)],
    "school years": [f"{year}/{(year + 1) % 100:02}" for year in range(1720, 2020)],
    "waves": [f"wave {k}" for k in range(300)],
}


def saved(frame, folder, **options):
    frame.to_csv(folder / "a.csv", **options)
    return folder / "a.csv"


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_text_periods_that_the_alphabet_has_sorted(spelling, tmp_path):
    wide = pd.DataFrame(VALUES, pd.Index(SPELLINGS[spelling], name="date"), list("ABC")).sort_index()
    long = wide.reset_index().melt("date")
    panels = [
        MMNAR(wide).panel,
        MMNAR(pl.from_pandas(wide.reset_index())).panel,
        MMNAR.from_long(long, time="DATE", unit="variable", value="value").panel,
        read_panel(saved(wide, tmp_path)),
    ]
    for panel in panels:
        assert list(panel) == list("ABC")
        np.testing.assert_array_equal(panel, VALUES)


def test_two_digit_years(tmp_path):
    panel = read_panel(saved(pd.DataFrame(VALUES, MONTHS), tmp_path, date_format="%b-%y", index_label="date"))
    assert list(panel.index) == list(MONTHS)
    years = pd.DataFrame(VALUES[:40], pd.Index(np.arange(1980, 2020) % 100, name="year"))
    np.testing.assert_array_equal(MMNAR(years.sort_index()).panel, VALUES[:40])
    assert list(read_panel(saved(years, tmp_path)).index) == list(range(1980, 2020))
    century = pd.DataFrame(VALUES[:100], pd.date_range("1926", periods=100, freq="YS"))
    with pytest.raises(InputError, match="all four digits"):
        read_panel(saved(century, tmp_path, date_format="%b-%y", index_label="date"))


def test_periods_of_no_evident_order(recwarn):
    seasons = [f"{season} {year}" for year in range(2000, 2010) for season in ("spring", "autumn")]
    panel = pd.DataFrame(VALUES[:20], pd.Index(seasons, name="t"))
    np.testing.assert_array_equal(MMNAR(panel).panel, panel)
    assert not recwarn
    with pytest.warns(DataWarning, match="alphabetical order"):
        MMNAR(panel.sort_index())
    with pytest.raises(InputError, match="not evident"):
        MMNAR.from_long(panel.reset_index().melt("t"), time="t", unit="variable", value="value")


def test_columns_that_count_time_are_no_series(tmp_path):
    series = pd.DataFrame(VALUES, columns=["DAY", "T", "X"])
    frame = series.assign(date=MONTHS, year=MONTHS.year, month=MONTHS.month)
    frame.to_stata(tmp_path / "a.dta")
    panel = read_panel(tmp_path / "a.dta")
    assert list(panel) == list(series) and "index, year, month" in panel.attrs["notes"][0]
    with pytest.warns(DataWarning, match="year, month"):
        assert list(MMNAR(frame).panel) == list(series)


@pytest.mark.parametrize(
    "header", ["{0} [YR{0}]", "X{}", "X{0}..YR{0}.", "yr{}", "{0} [yr{0}]", "GDP {} (US$)", "{}"]
)
def test_years_in_the_header(header, tmp_path):
    frame = pd.DataFrame(VALUES[:30].T, columns=[header.format(year) for year in range(1990, 2020)])
    frame.insert(0, "Country Name", ["Chad", "Mali", "Peru"])
    with pytest.warns(DataWarning, match="each row as a series"):
        in_library = MMNAR(frame).panel
    for panel in (in_library, read_panel(saved(frame, tmp_path))):
        assert list(panel) == ["Chad", "Mali", "Peru"]
        np.testing.assert_array_equal(panel, VALUES[:30])


def test_series_that_are_named_by_numbers_stay_series(recwarn, tmp_path):
    frame = pd.DataFrame(VALUES, columns=["1801", "1925", "2002"])
    assert MMNAR(frame).panel.shape == read_panel(saved(frame, tmp_path)).shape == (300, 3)
    assert not recwarn
