"""The flags of `latentecon mmnar` that choose the VAR and its network."""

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
