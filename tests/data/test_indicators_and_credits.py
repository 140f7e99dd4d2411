"""One indicator among several, and the lines that publishers put around a table."""

import numpy as np
import pandas as pd
import pytest

from latentecon.data.panel import read_panel
from latentecon.data.reader import read_table
from latentecon.errors import InputError

LEVELS = {"LOCATION": ["AUT", "BEL"], "SUBJECT": ["NOMINAL", "REAL"], "TIME": [2001, 2002, 2003]}
LONG = (
    pd.MultiIndex.from_product(LEVELS.values(), names=LEVELS)
    .to_frame(index=False)
    .assign(Value=np.arange(12) / 2)
)
REAL = LONG[LONG["SUBJECT"] == "REAL"].pivot(index="TIME", columns="LOCATION", values="Value")
INDICATORS = {
    "unit named": (LONG, {"unit": "LOCATION", "value": "REAL"}),
    "unit found": (LONG.assign(FREQUENCY="A", Flags=""), {"value": "real"}),
    "column called variable": (LONG.rename(columns={"SUBJECT": "variable", "Value": "v"}), {"value": "REAL"}),
    "numbers as codes": (LONG.replace({"NOMINAL": "11", "REAL": "2"}), {"value": "2"}),
    "two codes": (
        pd.concat([LONG.assign(MEASURE="PC"), LONG.assign(MEASURE="USD", Value=9)]),
        {"value": "REAL,PC"},
    ),
    "column, then indicator": (
        LONG.rename(columns={"Value": "sales"}).assign(Value=7.5, costs=1.5),
        {"value": "sales,REAL"},
    ),
    "column, then a name with a comma": (
        LONG.replace({"REAL": "Real, net"}).assign(costs=1.5),
        {"value": "Value,Real, net"},
    ),
    "name that starts with a column's": (LONG.replace({"REAL": "Value, real"}), {"value": "Value, real"}),
    "name that starts another": (LONG.replace({"NOMINAL": "REAL, net"}), {"value": "REAL"}),
    "a column for each unit": (
        LONG.pivot(index=["TIME", "SUBJECT"], columns="LOCATION", values="Value").reset_index(),
        {"value": "REAL"},
    ),
}


@pytest.mark.parametrize(("frame", "options"), INDICATORS.values(), ids=INDICATORS)
def test_value_picks_an_indicator(tmp_path, frame, options):
    frame.to_csv(tmp_path / "a.csv", index=False)
    panel = read_panel(tmp_path / "a.csv", **options)
    assert panel.to_dict() == REAL.to_dict() and "rows of the indicator" in panel.attrs["notes"][0]


UNCLEAR = {
    "none picked": (LONG, "Value", "differ in SUBJECT.*pick one"),
    "unknown": (LONG, "GDP", "no column 'GDP'.*No row has that indicator"),
    "two columns of numbers": (
        LONG.rename(columns={"Value": "v"}).assign(w=LONG["Value"]),
        "REAL",
        '--value "v,REAL"',
    ),
}


@pytest.mark.parametrize(("frame", "value", "message"), UNCLEAR.values(), ids=UNCLEAR)
def test_an_unclear_indicator_is_refused(tmp_path, frame, value, message):
    frame.to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(InputError, match=message):
        read_panel(tmp_path / "a.csv", unit="LOCATION", value=value)


TABLE = [["date", "a", "b"], ["2020-01-01", "1.5", "2"], ["2020-02-01", "2.5", "1"], ["2020-03-01", "4", "3"]]
CREDIT = "Some Fund, Economic Outlook Database, May 2012"
AROUND = {
    "credit after a gap": ([], [[], ["Some Fund"]]),
    "credit": ([], [[CREDIT]]),
    "date under source": ([], [["SOURCE:"], ["2020-04-01"]]),
    "name and date under source": ([], [[], ["SOURCE:"], ["Fund"], ["4/1/2020"]]),
    "date under a named source": ([], [["SOURCE: Fund"], ["2020-04-01"]]),
    "date beside source": ([], [["SOURCE:", "2020-04-01"]]),
    "two cells beside source": ([], [["Sources:", "Fund", "Bank"]]),
    "date under source, above": ([["SOURCE:"], ["2020-04-01"], []], []),
    "dates under source, above": ([["SOURCE:", "UPDATED:"], ["Fund", "2020-04-01"], []], []),
}


@pytest.mark.parametrize("form", ["bare", "padded", "xlsx"])
@pytest.mark.parametrize(("above", "below"), AROUND.values(), ids=AROUND)
def test_credits_are_not_data(tmp_path, above, below, form):
    rows, path = [*above, *TABLE, *below], tmp_path / "a.xlsx"
    padded = [row + [""] * (3 - len(row)) for row in rows]
    if form == "xlsx":
        pd.DataFrame(padded).to_excel(path, index=False, header=False)
    else:
        path.write_text("".join("\t".join(row) + "\n" for row in (rows if form == "bare" else padded)))
    panel = read_panel(path)
    assert panel.to_dict("list") == {"a": [1.5, 2.5, 4], "b": [2, 1, 3]}
    assert bool(below) == any("left out a note" in note for note in panel.attrs["notes"])


def test_a_date_beside_the_table_is_not_its_time(tmp_path):
    (tmp_path / "a.csv").write_text(",a,b,,SOURCE:\n2001,1.5,2,,2020-04-01\n2002,2.5,1,,\n2003,4,3,,\n")
    panel = read_panel(tmp_path / "a.csv")
    assert list(panel) == ["a", "b"] and list(panel.index) == [2001, 2002, 2003]


@pytest.mark.parametrize("last", ["New Zealand,,", "2020-04-01,,", ",,\nApril 2020,,", ",,\nChad,,"])
def test_a_last_row_that_only_lacks_its_values_is_data(tmp_path, last):
    (tmp_path / "a.csv").write_text(f"id,x,y\nMali,1,2\nPeru,3,4\n{last}\n")
    table = read_table(tmp_path / "a.csv")
    assert len(table) == 3 and not table.notes
