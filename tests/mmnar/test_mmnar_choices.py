"""What is left to the data is chosen well, is recorded, and is never decided by a cap in silence."""

import gzip
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from benchmarks import connectedness, mmnar_panels
from benchmarks.mixed_score import TEAM_SIZES, draw_teams
from latentecon.errors import IdentificationWarning, InputError
from latentecon.mmnar import MMNAR, mixed_score
from latentecon.mmnar.autoregression.lag_order import criterion
from latentecon.mmnar.checks import evidence
from latentecon.mmnar.observed.counting import count_observed_groups

quietly = pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")
strictly = pytest.mark.filterwarnings("error::latentecon.errors.LatentEconWarning")


def sectors(sizes, n_periods, seed=0):
    rng, groups = np.random.default_rng(seed), np.repeat(range(len(sizes)), sizes)
    market = rng.normal(size=(n_periods, 1)) * rng.uniform(0.7, 1.3, len(groups))
    factors = rng.normal(size=(n_periods, len(sizes)))[:, groups]
    return market + factors + rng.normal(size=market.shape), groups


def assert_same_tables(first, second):
    assert first.choices == second.choices
    again = second.tables()
    for stem, table in again.items():
        pd.testing.assert_frame_equal(table, first.tables()[stem], check_exact=True)
    assert again


@quietly
@pytest.mark.parametrize("seed", range(12))
def test_the_choices_of_a_fit_give_it_again(seed):
    rng = np.random.default_rng(seed)
    draw = (mmnar_panels.groups_in_shocks, mmnar_panels.groups_in_lags)[seed % 2]
    model = MMNAR(draw(rng, mmnar_panels.memberships(12, 3), (60, 300, 900)[seed % 3]))
    options = {
        "recipe": "paper" if seed % 4 == 3 else "recommended",
        "network": rng.choice([None, "auto", "lags"]),
        "lags": rng.choice([None, 1]),
        "n_centers": [None, "auto"][rng.integers(2)],
        "n_bootstrap": int(rng.choice([0, 3])),
    }
    fit = model.fit(rng.choice([None, 3]), seed=rng, **options)
    choices = pickle.loads(pickle.dumps(fit)).choices
    assert None not in [choices[name] for name in ("n_groups", "lags", "first_step", "ridge_weight")]
    assert choices["network"] != "auto"
    assert_same_tables(fit, model.fit(**choices))


@quietly
def test_the_choices_keep_coefficients_that_were_scaled_back():
    panel = lfilter([1], [1, -0.93], np.random.default_rng(0).standard_normal((300, 30)), axis=0)
    fit = MMNAR(panel).fit(2, recipe="recommended", network="lags")
    assert_same_tables(fit, MMNAR(panel).fit(**fit.choices))
    assert MMNAR(panel).fit(**fit.choices | {"rescale": False}).spectral_radius > 1 > fit.spectral_radius


@quietly
@pytest.mark.parametrize("recipe", ["paper", "recommended"])
def test_the_choices_of_the_other_results_give_them_again(recipe):
    rng, graph = np.random.default_rng(1), nx.karate_club_graph()
    found = mixed_score(graph, seed=rng, recipe=recipe)
    assert_same_tables(found, mixed_score(graph, **found.choices))

    model = MMNAR(sectors([4, 4, 4], 400)[0])
    fit = model.fit(3, recipe=recipe)
    table = fit.connectedness(4, n_bootstrap=20, seed=rng)
    assert_same_tables(table, fit.connectedness(**table.choices))
    windows = model.rolling(200, 200, {"paper": None, "recommended": 3}[recipe], lags=None, seed=rng)
    assert_same_tables(windows, model.rolling(**windows.choices))


def test_an_old_result_says_what_it_lacks():
    stored = Path(__file__).parents[1] / "stored/results_v2"
    fit, table, windows = (
        pickle.loads(gzip.decompress((stored / f"{name}.pickle.gz").read_bytes()))
        for name in ("mmnar_shocks", "connectedness", "rolling_groups")
    )
    with pytest.raises(InputError, match="earlier release"):
        _ = fit.choices
    with pytest.raises(InputError, match="Fit the panel again"):
        fit.connectedness(n_bootstrap=10)
    with pytest.raises(InputError, match="Pass groups"):
        table.between_groups()
    assert fit.connectedness().between_groups().shape == (fit.n_groups, fit.n_groups)
    assert windows.pairwise(*windows.to.columns[:2]).notna().all(axis=None)


@strictly
def test_eleven_uneven_sectors_are_found_and_a_lower_cap_is_named():
    panel, truth = sectors([3, 3, 4, 4, 4, 5, 5, 6, 7, 8, 9], 1000)
    fit = MMNAR(panel).fit(None, recipe="recommended")
    assert fit.groups_hold
    assert fit.n_groups == len(set(zip(fit.groups, truth, strict=True))) == 11
    with pytest.warns(IdentificationWarning, match="More than max_groups=4"):
        assert not MMNAR(panel).fit(None, recipe="recommended", max_groups=4).groups_hold


@strictly
def test_a_cap_that_the_data_just_reach_draws_no_warning():
    assert MMNAR(sectors([5, 5, 5], 800)[0]).fit(None, recipe="recommended", max_groups=3).n_groups == 3


@quietly
def test_one_series_is_no_group(monkeypatch):
    """Even in a panel so small that a pair would pass, and even if it passes every other check."""
    monkeypatch.setattr(evidence.Evidence, "_n_plausible", 3)
    monkeypatch.setattr(evidence.Evidence, "replicability", lambda _, size, *__: np.ones(size))
    model = MMNAR(sectors([5, 5, 1], 1500)[0])
    fit = model.fit(3, recipe="recommended", network="shocks")
    assert np.bincount(fit.groups)[1:].min() == 1
    assert "fewer than 2 series" in fit.doubt
    assert model.fit(None, recipe="recommended", network="shocks").n_groups == 2


@strictly
def test_the_other_group_has_weight():
    truth = mmnar_panels.memberships(32, 4, 4)
    fit = MMNAR(mmnar_panels.groups_in_shocks(np.random.default_rng(0), truth, 1500)).fit(
        4, recipe="recommended"
    )
    others, weights = fit.mixing_test()["other_group"], fit.memberships.to_numpy()
    named = others.notna().to_numpy()
    assert (weights[named, others[named].to_numpy(int) - 1] > 0).all()
    np.testing.assert_allclose(weights[~named].max(axis=1), 1)
    assert "weak where most units are mixed" in " ".join(fit.summary().split())


@strictly
@pytest.mark.parametrize("sizes", TEAM_SIZES)
def test_teams_are_not_groups(sizes):
    rng = np.random.default_rng(3)
    assert count_observed_groups(draw_teams(3, sizes, rng, n_nodes=300), 20) == (3, True)
    with pytest.warns(IdentificationWarning, match="No groups stand clear of the network's many small"):
        found = mixed_score(draw_teams(1, sizes, rng, n_nodes=200), 3, recipe="recommended")
    assert "come in teams" in found.summary()


@strictly
def test_groups_that_are_cliques_or_beyond_the_given_number_are_not_teams():
    caves = nx.to_scipy_sparse_array(nx.relaxed_caveman_graph(9, 10, 0.15, seed=1), dtype=float)
    assert count_observed_groups(caves, 20) == (9, False)
    assert count_observed_groups(caves, 3) == (3, False)


@quietly
@pytest.mark.parametrize("lags", [1, 2, 3])
@pytest.mark.parametrize("shocks", ["Normal", "Shared volatility"])
def test_the_true_order_is_chosen(shocks, lags):
    model = MMNAR(connectedness.draw_var(np.random.default_rng(lags), 6, 1500, 0.7, shocks, lags)[0])
    fit = model.fit(2, lags=None, check=False)
    assert fit.lags == model.rolling(750, 750, lags=None).lags == lags
    assert f"{lags}, chosen by the data" in fit.summary()


def test_the_criterion_moves_with_that_of_statsmodels():
    from statsmodels.tsa.vector_ar.var_model import VAR

    panel = connectedness.draw_var(np.random.default_rng(0), 3, 3000, 0.7, "Normal", 2)[0]
    theirs = VAR(panel).select_order(4).ics["aic"][1:]
    np.testing.assert_allclose(criterion(panel, 4), (3000 - 4) * np.array(theirs), atol=3)


@quietly
def test_an_order_at_the_end_of_the_search_is_named():
    panel = connectedness.draw_var(np.random.default_rng(0), 6, 1000, 0.7, "Normal", 3)[0]
    with pytest.warns(IdentificationWarning, match="Raise max_lags"):
        assert MMNAR(panel).fit(2, lags=None, max_lags=2).lags == 2
    with pytest.warns(IdentificationWarning, match="need more periods"):
        assert MMNAR(panel).rolling(25, 500, lags=None).lags == 1


def test_a_group_of_series_that_follow_the_market_is_called_a_catch_all():
    rng = np.random.default_rng(4)  # a draw in which the fit goes wrong in this way
    groups = np.repeat(range(13), rng.integers(3, 15, 13))
    panel = mmnar_panels.volatilities(rng, np.eye(13)[groups])
    with pytest.warns(IdentificationWarning, match="may be a catch-all"):
        fit = MMNAR(panel).fit(13, recipe="recommended", network="shocks")
    assert pd.Series(groups).groupby(fit.groups).nunique().max() > 3
    assert "catch-all" in fit.summary()
