import json
import shutil

import pytest
from typer.testing import CliRunner

from latentecon.cli.app import app

TABLE = "cell,value,mc_se,data\nsimulated,{},0.01,simulation\nestimated,{},,real\ngroup,{},,real\n"
SAME = (0.5, 123.456789012, "West")


def write_run(folder, cells=SAME, verdict="holds", seed=1, source="file"):
    about = {"config": {"seed": seed, "results": str(folder)}, "platform": "", "python": "", "packages": {}}
    files = {
        "mmnar/table1.csv": TABLE.format(*cells),
        "extensions/mmnar/designs.csv": TABLE.format(*SAME),
        "quick/mmnar/table1.csv": TABLE.format(seed, seed, seed),
        "claims.csv": f"paper,claim,value,verdict\nmmnar,It works,{seed},{verdict}\n",
        "data/prices.json": json.dumps({"source": source}),
        "provenance.json": json.dumps(about),
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


@pytest.fixture
def verify(tmp_path):
    def verify(results, *options):
        done = CliRunner().invoke(
            app, ["verify", str(results), "--reference", str(tmp_path / "ref"), *options]
        )
        return done.exit_code, done.output

    assert verify(write_run(tmp_path / "ours"), "--write") == (0, f"Wrote 3 tables to {tmp_path / 'ref'}.\n")
    return verify


@pytest.mark.parametrize(
    ("changes", "differs"),
    [
        ({}, None),
        ({"cells": (0.504, 123.457, "West")}, None),
        ({"cells": (0.506, *SAME[1:])}, 'mmnar/table1.csv: 1 of 3 cells, first "simulated": 0.506 for 0.5'),
        ({"cells": (0.5, 123.46, "West")}, '"estimated"'),
        ({"cells": (0.5, "", "West")}, "empty for 123.457"),
        ({"cells": (0.5, "nan", "West")}, '"estimated"'),
        ({"cells": (*SAME[:2], "East")}, "East for West"),
        ({"cells": (*SAME[:2], "West,,real\nmore,1")}, 'adds "more"'),
        ({"verdict": "fails", "seed": 2}, "fails for holds\nA possible cause: seed is 2, and was 1"),
        ({"verdict": "fails", "source": "stand-in"}, "prices data are a stand-in"),
    ],
)
def test_only_what_is_beyond_the_tolerances_differs(verify, tmp_path, changes, differs):
    status, printed = verify(write_run(tmp_path / "theirs", **changes))
    assert status == printed.count("Differs: ") == bool(differs)
    assert (differs or "3 agree") in printed


def test_only_the_extensions_may_be_missing(verify, tmp_path):
    shutil.rmtree(tmp_path / "ours/extensions")
    assert verify(tmp_path / "ours")[0] == 0
    (tmp_path / "ours/claims.csv").unlink()
    status, printed = verify(tmp_path / "ours")
    assert status == 1
    assert "Not made: claims.csv" in printed
    assert "holds none of the tables" in verify(tmp_path / "nowhere")[1]


def test_a_stand_in_does_not_replace_the_reference(verify, tmp_path):
    assert "stand-in" in verify(write_run(tmp_path / "theirs", (1, 2, 3), source="stand-in"), "--write")[1]
    assert verify(tmp_path / "ours")[0] == 0
