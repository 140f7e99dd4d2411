import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from latentecon import MMNAR, NetworkEB, PostEB
from latentecon.replication.mmnar.stand_in import simulate_prices

NETWORK = ["network-eb", "nodes.csv", "edges.csv", "--id", "node", "--outcome", "y", "--out", "out"]
POST = ["--unit", "teacher", "--measurement", "score", "--formula", "y ~ theta + region", "--out", "out"]

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")


def read(name):
    return pd.read_csv(f"out/{name}.csv", index_col=0, converters={0: str}, keep_default_na=False)


def save(nodes, edges):
    nodes.to_csv("nodes.csv", index=False)
    edges.to_csv("edges.csv", index=False)


def test_network_eb_equals_the_library_and_keeps_labels(cli, network):
    nodes, edges = network
    save(nodes, edges)
    done = cli(*NETWORK, "--covariates", "x", "--groups", 2, draw=True)
    nodes = nodes.set_index("node")
    assert done.status == 0
    assert "Group priors" in done.out
    assert list(read("effects").index[:4]) == ["NA", "'=1+1", "Zoé", "01001"]
    np.testing.assert_allclose(
        read("effects")["effect"], NetworkEB(nodes["y"], edges, nodes[["x"]]).fit(2).effects
    )
    assert Path("out/plot.png").stat().st_size > 10_000


def test_network_eb_predicts_a_missing_outcome(cli, network):
    nodes, edges = network
    nodes = nodes.assign(y=nodes["y"].mask(nodes.index == 5))
    save(nodes, edges)
    assert cli(*NETWORK, "--recipe", "recommended").status == 0
    expected = NetworkEB(nodes.set_index("node")["y"], edges).fit(recipe="recommended").predict()
    np.testing.assert_allclose(read("predictions")["prediction"], expected)
    assert list(np.flatnonzero(~read("predictions")["observed"])) == [5]


@pytest.mark.parametrize("layout", ["wide", "long"])
def test_mmnar_equals_the_library(cli, panel, layout):
    (panel if layout == "wide" else panel.stack().rename_axis(["date", "firm"]).rename("v")).to_csv(
        "panel.csv"
    )
    assert cli("mmnar", "panel.csv", "--groups", 2, "--out", "out").status == 0
    expected = MMNAR(panel).fit(2).memberships
    np.testing.assert_allclose(read("memberships").loc[expected.index, expected.columns], expected, atol=1e-8)


def test_prices_in_one_file_or_a_folder(cli):
    bars = simulate_prices(["AA", "BB", "CC", "DD", "NA"], 0)[:1500]
    bars.to_csv("prices.csv", index=False)
    Path("folder").mkdir()
    for ticker, own in bars.groupby("ticker"):
        own.drop(columns="ticker").rename(columns=str.title)[::-1].to_csv(f"folder/{ticker}.csv", index=False)
    found = []
    for source in ("prices.csv", "folder"):
        assert cli("mmnar", source, "--prices", "--groups", 2, "--out", "out").status == 0
        found.append(read("memberships"))
    pd.testing.assert_frame_equal(*found)


SAVERS = {
    "plain.csv": lambda data, name: data.to_csv(name, index=False),
    "european.csv": lambda data, name: data.to_csv(
        name, index=False, sep=";", decimal=",", encoding="utf-16"
    ),
    "book.xlsx": lambda data, name: data.rename(columns=str.upper).to_excel(name, index=False, startrow=2),
    "stata.dta": lambda data, name: data.to_stata(name, write_index=False),
    "columns.parquet": lambda data, name: data.to_parquet(name),
    "packed.tsv.gz": lambda data, name: data.to_csv(name, index=False, sep="\t"),
}


@pytest.mark.parametrize("name", SAVERS)
def test_post_eb_equals_the_library_from_every_format(cli, pupils, name):
    SAVERS[name](pupils, name)
    assert cli("post-eb", name, *POST, "--prior", "normal").status == 0
    expected = PostEB.from_formula("y ~ theta + region", pupils, "teacher", "score", prior="normal").fit()
    np.testing.assert_allclose(
        read("coefficients")[["estimate", "std_error"]].T, [expected.params, expected.std_errors]
    )
    assert read("units").index[0] == "000"


def test_labels_that_look_alike_are_pointed_out(cli, pupils):
    pupils.assign(region=["eu.", *pupils["region"][1:]]).to_csv("data.csv", index=False)
    assert "'eu.' and 'EU' are kept apart" in cli("post-eb", "data.csv", *POST, "--prior", "normal").err


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda n, e: (n.drop(columns="y"), e), "nodes.csv, row 1: no column 'y'"),
        (lambda n, e: (n.replace("01002", "01001"), e), "nodes.csv, row 6, column 'node'"),
        (lambda n, e: (n.assign(y=[1, "tall", *n["y"][2:]]), e), "nodes.csv, row 3, column 'y'"),
        (lambda n, e: (n, e.assign(target=["who", *e["target"][1:]])), "edges.csv, row 2, column 'target'"),
    ],
)
def test_a_bad_file_is_located_and_nothing_is_written(cli, network, spoil, message):
    save(*spoil(*network))
    done = cli(*NETWORK)
    assert done.status == 1
    assert message in done.err
    assert "Traceback" not in done.err
    assert sorted(path.name for path in Path().iterdir()) == ["edges.csv", "nodes.csv"]


def test_ambiguous_dates_name_the_flag_that_settles_them(cli, panel):
    dates = [
        f"{day:02}/{month:02}/{year}"
        for year in (2001, 2002, 2003)
        for month in range(1, 13)
        for day in range(1, 13)
    ]
    panel.set_axis(pd.Index(dates[:400], name="date")).to_csv("panel.csv")
    command = ["mmnar", "panel.csv", "--groups", 2, "--out", "out"]
    assert "--date-order" in cli(*command).err
    assert cli(*command, "--date-order", "dmy").status == 0


def test_an_edited_result_is_not_replaced_unasked(cli, network):
    save(*network)
    assert cli(*NETWORK).status == cli(*NETWORK).status == 0
    Path("out/effects.csv").write_text("mine")
    assert "--overwrite" in cli(*NETWORK).err
    assert Path("out/effects.csv").read_text() == "mine"
    assert cli(*NETWORK, "--overwrite").status == 0


def test_init_overwrites_nothing(cli):
    Path("work").mkdir()
    Path("work/Snakefile").write_text("mine")
    assert "already has Snakefile" in cli("init", "work").err
    assert [path.name for path in Path("work").iterdir()] == ["Snakefile"]


def test_help_loads_no_numerical_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "latentecon", "mmnar", "--help"],
        capture_output=True,
        text=True,
    )
    assert "--prices" in done.stdout
    assert not any(name in done.stderr for name in ("numpy", "pandas", "matplotlib"))


def test_graduation_on_teacher_effects(cli, reference_data):
    columns = [
        "--unit",
        "gktchid",
        "--measurement",
        "gktmathss",
        "--formula",
        "hsgrdcol ~ theta + gkfreelunch",
    ]
    done = cli(
        "post-eb", reference_data("reference/star_students.csv"), *columns, "--bootstrap", 20, "--out", "out"
    )
    assert "YES = 1" in done.out
    assert "hsgrdcol 6,609" in done.err
    assert len(read("units")) == 325


def test_friendship_nominations(cli, reference_data):
    files = [reference_data(f"reference/s50_{name}.csv") for name in ("nodes", "arcs")]
    done = cli("network-eb", *files, "--id", "node", "--outcome", "alcohol", "--reverse", "--out", "out")
    assert "Arcs 113" in " ".join(done.out.split())
    assert len(read("effects")) == 50
