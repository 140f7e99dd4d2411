"""The flags of `latentecon mmnar` that choose the VAR and its network."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from latentecon import MMNAR

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")


def test_network_lags_and_horizon_reach_the_fit(cli, panel):
    panel.to_csv("panel.csv")
    flags = ["--recipe", "recommended", "--network", "shocks", "--lags", 2, "--horizon", 3]
    assert cli("mmnar", "panel.csv", "--groups", 2, *flags, "--out", "out").status == 0
    expected = MMNAR(panel).fit(2, recipe="recommended", network="shocks", lags=2, horizon=3)
    written = pd.read_csv("out/memberships.csv")[expected.memberships.columns]
    np.testing.assert_allclose(written, expected.memberships, atol=1e-8)
    np.testing.assert_allclose(pd.read_csv("out/spillovers.csv")["net"], expected.connectedness(3).net)


def test_noise_is_warned_of_in_flags(cli):
    noise = np.random.default_rng(0).standard_normal((300, 12))
    pd.DataFrame(noise).add_prefix("s").rename_axis("period").to_csv("noise.csv")
    outcome = cli("mmnar", "noise.csv", "--groups", 3, "--out", "out")
    assert outcome.status == 0
    assert "no groups" in outcome.out
    assert "--recipe recommended" in outcome.err


def test_a_window_adds_the_rolling_tables(cli, panel):
    part = panel.iloc[:300]
    part.to_csv("panel.csv")
    flags = ["--window", 100, "--step", 50, "--groups", 2, "--lags", 2]
    assert cli("mmnar", "panel.csv", *flags, "--out", "out").status == 0
    expected, written = MMNAR(part).rolling(100, 50, 2, lags=2), pd.read_csv("out/rolling.csv")
    np.testing.assert_allclose(written["total"], expected.total)
    assert written["period"][0] == f"{part.index[99]:%Y-%m-%d}"
    memberships = pd.read_csv("out/rolling_memberships.csv", index_col=[0, 1])
    np.testing.assert_allclose(memberships, expected.memberships, atol=1e-6)

    short = cli("mmnar", "panel.csv", "--window", 10, "--out", "short")
    assert short.status != 0
    assert "--first-step ridge" in short.err


def test_every_table_and_picture_of_a_connectedness_paper_is_written(cli, panel):
    panel.to_csv("panel.csv")
    regions = pd.Series(list("nnnsssww"), panel.columns, name="region").rename_axis("series")
    regions[::-1].to_csv("regions.csv")
    flags = ["--recipe", "recommended", "--lags", "auto", "--max-lags", 3, "--between", "regions.csv"]
    flags += ["--bootstrap", 5, "--spillover-block", 40, "--ridge-weight", 0, "--no-rescale"]
    flags += ["--window", 200, "--step", 100, "--pair", "A,NA"]
    assert cli("mmnar", "panel.csv", "--groups", 2, *flags, "--out", "out").status == 0

    model = MMNAR(panel)
    found = model.fit(2, recipe="recommended", lags=None).connectedness(n_bootstrap=5, block_length=40)
    between = pd.read_csv("out/between_groups.csv")["percent"]
    np.testing.assert_allclose(between, found.between_groups(regions).to_numpy().ravel())
    limits = pd.read_csv("out/spillover_intervals.csv").query("of == 'net'")[["lower", "upper"]]
    np.testing.assert_allclose(limits, found.conf_int())
    pair = model.rolling(200, 100, lags=None, max_lags=3).pairwise("A", "NA")
    np.testing.assert_allclose(pd.read_csv("out/rolling_pairs.csv")["net"], pair["net"])
    assert Path("out/connectedness.tex").read_text() == found.to_latex(matrix=True)
    assert {path.stem for path in Path("out").glob("*.png")} == {"plot", "memberships", "connectedness"}
    assert Path("out/rolling_changes.csv").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        pytest.param(["--lags", "best"], "whole number or auto", id="lags"),
        pytest.param(["--pair", "A,B"], "--pair needs --window", id="pair without window"),
        pytest.param(["--window", 100, "--pair", "A,Z"], "no series 'Z'", id="unknown pair"),
        pytest.param(["--between", "two.csv"], "no label for", id="labels missing"),
        pytest.param(["--spillover-block", 9], "needs --bootstrap", id="block without bootstrap"),
        pytest.param(["--spillover-block", 999, "--bootstrap", 2], "--spillover-block, for", id="long block"),
    ],
)
def test_a_bad_flag_of_connectedness_is_named(cli, panel, flags, message):
    panel.to_csv("panel.csv")
    Path("two.csv").write_text("series,region\nA,north\nB,south\n")
    assert message in cli("mmnar", "panel.csv", *flags, "--out", "out").err
    assert not Path("out").exists()


def test_a_series_that_rarely_moves_costs_only_the_intervals_of_connectedness(cli, panel):
    panel.assign(A=panel["A"].where(np.arange(len(panel)) < 50, 0)).to_csv("panel.csv")
    outcome = cli(
        "mmnar", "panel.csv", "--groups", 2, "--network", "shocks", "--bootstrap", 2, "--out", "out"
    )
    assert "connectedness has no intervals" in " ".join(outcome.err.split())
    assert Path("out/intervals.csv").exists()
    assert not Path("out/spillover_intervals.csv").exists()
