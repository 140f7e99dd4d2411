"""The flags of `latentecon network-eb` for formulas, panels and the peer coefficient."""

import numpy as np
import pandas as pd
import pytest

from latentecon import NetworkEB

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")
COMMAND = ("network-eb", "nodes.csv", "edges.csv", "--id", "node", "--out", "out")


@pytest.fixture
def files(cli, network):
    """An unbalanced panel, whose dates do not sort by the alphabet, and its links."""
    nodes, edges = network
    panel = pd.concat([nodes.assign(month=month) for month in ("Nov 1999", "Dec 1999", "Jan 2000")])
    panel[["y", "x"]] += np.random.default_rng(0).normal(size=(len(panel), 2))
    panel = panel[np.arange(len(panel)) % 13 > 0]
    panel.to_csv("nodes.csv", index=False)
    edges.to_csv("edges.csv", index=False)
    return panel, edges


@pytest.mark.parametrize(
    ("flags", "formula", "period"),
    [
        (["--formula", "y ~ x + neighbours(x)", "--period", "month"], "y ~ x + neighbours(x)", "month"),
        (["--outcome", "y", "--covariates", "x,C(side)", "--period", "month"], "y ~ x + C(side)", "month"),
        (["--formula", "y ~ x + neighbours(x)"], "y ~ x + neighbours(x)", None),
    ],
)
def test_the_command_gives_the_librarys_answer(cli, files, network, flags, formula, period):
    table = files[0] if period else network[0]
    table.to_csv("nodes.csv", index=False)
    outcome = cli(*COMMAND, *flags, "--peer", "-0.25", "--recipe", "recommended", "--known-groups", "side")
    assert outcome.status == 0, outcome.err
    assert "-0.25 (assumed)" in outcome.out
    model = NetworkEB.from_formula(formula, table, files[1], node="node", period=period)
    for name, expected in model.fit(groups="side", recipe="recommended", peer=-0.25).tables().items():
        numbers = expected.select_dtypes(float)
        np.testing.assert_allclose(pd.read_csv(f"out/{name}.csv")[numbers.columns], numbers, atol=1e-7)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "with --outcome or with --formula"),
        (["--formula", "y ~ x", "--outcome", "y"], "Drop --outcome"),
        (["--formula", "y ~ x"], "as in --period year"),
        (["--formula", "y ~ neighbours(y)", "--period", "month"], "as in --peer 0.5"),
    ],
)
def test_refusals_name_flags(cli, files, flags, message):
    outcome = cli(*COMMAND, *flags)
    assert outcome.status != 0
    assert message in " ".join(outcome.err.split())


@pytest.mark.parametrize("model", [("--outcome", "y"), ("--formula", "y ~ x")])
def test_links_may_use_the_codes_of_labelled_ids(cli, network, model):
    nodes, links = network
    codes = {node: 40 - k for k, node in enumerate(nodes["node"])}
    names = {code: f"State {code}" for code in codes.values()}
    nodes.assign(node=nodes["node"].map(codes)).to_stata("nodes.dta", value_labels={"node": names})
    links.map(codes.get).to_csv("codes.csv", index=False)
    links.map(codes.get).map(names.get).to_csv("names.csv", index=False)
    for stem in ("codes", "names"):
        done = cli(
            "network-eb", "nodes.dta", f"{stem}.csv", "--id", "node", *model, "--groups", 2, "--out", stem
        )
        assert done.status == 0, done.err
    pd.testing.assert_frame_equal(pd.read_csv("codes/effects.csv"), pd.read_csv("names/effects.csv"))


@pytest.mark.parametrize("period", [None, "month"], ids=["cross-section", "panel"])
def test_clusters_and_known_errors_reach_the_library(cli, files, network, period):
    table = (files[0] if period else network[0]).copy()
    numbers = pd.factorize(table["node"])[0]
    table["region"], table["se"] = [f"r{k}" for k in numbers % 9], 0.2 + numbers % 5 / 4
    table.to_csv("nodes.csv", index=False)
    flags = ["--cluster", "region", "--standard-error", "se", *(["--period", period] if period else [])]
    outcome = cli(*COMMAND, "--outcome", "y", "--covariates", "x", "--groups", "2", *flags)
    assert outcome.status == 0, outcome.err
    options = {"node": "node", "period": period, "cluster": "region", "standard_error": "se"}
    fit = NetworkEB.from_formula("y ~ x", table, files[1], **options).fit(2)
    assert pd.read_csv("out/coefficients.csv")["std_error"][0] == pytest.approx(fit.std_errors["x"], rel=1e-4)
    assert pd.read_csv("out/effects.csv")["effect"].to_numpy() == pytest.approx(fit.effects, abs=1e-4)
