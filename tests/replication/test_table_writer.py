import pandas as pd
import pytest

from latentecon.replication.exhibits.latex import escape, to_latex
from latentecon.replication.exhibits.markdown import to_markdown
from latentecon.replication.exhibits.table import Label, Panel, Table, Value
from latentecon.replication.exhibits.write_table import tidy_rows, write_table
from latentecon.replication.job import Job
from latentecon.replication.simulation.summaries import Estimate
from tests.latex import compile_tables

AWKWARD = r"[A&B] 5% $x_1$ #2 {~^} \input{nothing} <b>|Côte β₁ 東"


def table(data="real"):
    rows = [
        [AWKWARD, Value("a", Estimate(1 / 3, 0.01, 500, 2), labels={"firm": "=1+1"}), Value("b", -1e-9)],
        [AWKWARD, Value("c", -2.5, digits=1)],
    ]
    return Table(AWKWARD, [Panel([["", Label("Loss", span=2)], ["Firm", "x", "y"]], rows)], data, AWKWARD)


def write(folder, described):
    job = Job({}, {form: str(folder / f"table.{form}") for form in ("csv", "tex", "md", "layout")}, {})
    write_table(job, described)
    return {form: job.output(form) for form in job.output_files}


def test_the_csv_is_tidy_and_exact(tmp_path):
    tidy = pd.read_csv(write(tmp_path, table())["csv"], engine="pyarrow").set_index("cell")
    assert tidy.loc["a"].tolist() == ["'=1+1", 1 / 3, 0.01, 500, 2, "real"]
    assert tidy["value"].tolist() == [1 / 3, -1e-9, -2.5]


def test_markdown_keeps_its_columns_and_shows_failures():
    lines = [line for line in to_markdown(table()).splitlines() if line.startswith("|")]
    assert {line.replace(r"\|", "").count("|") for line in lines} == {4}
    assert lines[0] == "| Firm | Loss: x | Loss: y |"
    assert lines[2].endswith(r"| 0.333 \[2 failed\] | 0.000 |")


def test_latex_escapes_and_compiles(tmp_path):
    assert escape("Côte & β₁ 5%") == r"C\^{o}te \& $\beta$$_1$ 5\%"
    compile_tables([to_latex(table())], tmp_path)


def test_every_form_of_a_stand_in_says_so(tmp_path):
    for path in write(tmp_path, table("stand-in")).values():
        assert "stand-in" in path.read_text(encoding="utf-8").lower()


def test_a_cell_name_cannot_be_used_twice():
    with pytest.raises(ValueError, match="unique"):
        tidy_rows(Table("", [Panel([], [[Value("a", 1.0), Value("a", 2.0)]])], "real"))
