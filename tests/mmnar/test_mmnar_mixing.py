"""The test of mixing, and what the summary, the intervals and a pickle make of it."""

import gzip
import pickle
import pickletools
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

from benchmarks.mmnar_panels import lag_links, memberships, volatilities
from latentecon.errors import AssumptionWarning, IdentificationWarning, InputError
from latentecon.mmnar import MMNAR, mixed_score, results
from latentecon.mmnar.steps.alignment import aligned

pytestmark = pytest.mark.filterwarnings("error")

TRUTH = memberships(48, 12)
PURE = TRUTH.max(axis=1) == 1


def fit(draw=volatilities, truth=TRUTH, seed=0, design=None, **options):
    panel = draw(np.random.default_rng(seed), truth, **(design or {}))
    return MMNAR(panel).fit(truth.shape[1], **{"recipe": "recommended"} | options)


def words(result):
    return " ".join(result.summary().split())


@pytest.fixture(scope="module")
def result():
    return fit(n_bootstrap=20)


STRONG_LAGS = {"within": 0.7, "between": 0.03, "persistence": 0.8}


@pytest.mark.parametrize(
    ("draw", "truth", "design", "network"),
    [
        (volatilities, TRUTH, {"tails": "shared"}, "shocks"),
        (volatilities, TRUTH, {"market": 0}, "shocks"),
        (volatilities, memberships(48, 12, 4), {"tails": "own"}, "shocks"),
        (lag_links, TRUTH, STRONG_LAGS, "lags"),
        (lag_links, memberships(48, 12, 2), STRONG_LAGS, "lags"),
    ],
    ids=["heavy tails", "no market", "four groups", "lags", "two groups in the lags"],
)
def test_it_spares_pure_units_and_finds_even_mixtures(draw, truth, design, network):
    fits = [fit(draw, truth, seed, design, network=network, check=False) for seed in range(6)]
    called = np.array([one.mixing_test()["pvalue"] < 0.05 for one in fits])
    assert called[:, PURE].mean() <= 0.08
    assert called[:, ~PURE].mean() >= 0.9


def test_the_other_group_is_the_mixture_s_second(result):
    truth = aligned(TRUTH, result.memberships.to_numpy())
    found = result.mixing_test()
    assert list(found) == ["pvalue", "other_group"]
    assert (found["other_group"] != result.groups).all()
    mixed = np.flatnonzero(~PURE & (found["pvalue"] < 0.01))
    assert len(mixed) >= 8
    assert (truth[mixed, found["other_group"][mixed] - 1] == 0.5).all()


def test_units_of_measurement_and_a_series_turned_over_do_not_matter(result):
    panel = volatilities(np.random.default_rng(0), TRUTH)
    panel = pd.DataFrame(panel * np.geomspace(1e-3, 1e3, 60) * np.where(np.arange(60) % 7, 1, -1))
    found = MMNAR(panel.add_prefix("firm ")).fit(3, recipe="recommended").mixing_test()
    assert found.index[1] == "firm 1"
    np.testing.assert_allclose(found["pvalue"], result.mixing_test()["pvalue"], atol=1e-6)


def test_groups_that_persistent_factors_put_into_the_lags_are_tested_in_the_shocks():
    """The test for the lags takes the market loadings for noise there, and finds next to nothing."""
    fits = [fit(seed=seed, network="lags", check=False) for seed in range(3)]
    called = np.array([one._mixing.pvalues < 0.05 for one in fits])
    assert called[:, ~PURE].mean() > 0.5 > 3 * called[:, PURE].mean()


def test_the_summary_counts_by_holm_s_method(result):
    count = multipletests(result.mixing_test()["pvalue"], 0.05, "holm")[0].sum()
    assert 6 <= count <= 12
    assert f"Units mixed beyond doubt {count} of 60" in words(result)
    assert "A weight below 1 does not show that a unit is mixed" in words(result)
    assert result.tables()["mixing"].columns.tolist() == ["unit", "pvalue", "other_group"]


def test_intervals_rule_out_purity_only_where_the_test_does(result):
    own = aligned(TRUTH, result.memberships.to_numpy()) == 1
    lower, upper = (end.reshape(own.shape) for end in result.conf_int().to_numpy().T)
    assert (np.quantile(result.plausible_draws, 0.975, axis=0)[own] < 1).mean() > 0.3
    assert (upper[own] < 1).mean() <= 0.1
    assert (lower[PURE][~own[PURE]] > 0).mean() <= 0.1
    assert (upper[~PURE].max(axis=1) < 1).mean() >= 0.9
    assert "can rule out purity" not in words(result)


def test_percentile_intervals_say_that_they_can_rule_it_out(panel):
    assert "can rule out purity" in words(MMNAR(panel).fit(3, n_bootstrap=3))
    assert "can rule out purity" in words(fit(truth=memberships(20, 0, 2), n_bootstrap=3))


@pytest.mark.parametrize(
    ("draw", "truth", "reason"),
    [
        (volatilities, memberships(20, 0, 2), "three groups or more"),
        (lambda rng, _: rng.standard_normal((300, 20)), TRUTH, "groups themselves are in doubt"),
        (volatilities, np.eye(3)[[0] * 5 + [1] * 5 + [2] * 2], "fewer than 3 members"),
    ],
)
def test_it_says_where_there_is_no_test(draw, truth, reason):
    with warnings.catch_warnings(action="ignore"):
        result = fit(draw, truth, check="doubt" in reason)
    with pytest.warns(IdentificationWarning, match=f"no test of mixing.*{reason}"):
        assert result.mixing_test().isna().all(axis=None)
    assert "beyond doubt not tested" in words(result)
    assert reason in words(result)
    assert "mixing" not in result.tables()


@pytest.mark.parametrize("kinship", [0.4, -0.3])
def test_groups_whose_factors_correlate_do_not_make_pure_units_mixed(kinship):
    fits = [fit(seed=seed, design={"kinship": kinship}, network="shocks", check=False) for seed in range(6)]
    called = np.array([one._mixing.pvalues < 0.05 for one in fits])
    assert called[:, PURE].mean() <= 0.1
    assert called[:, ~PURE].mean() >= 0.7


def test_a_factor_that_cuts_across_the_groups_draws_a_warning():
    def with_another_factor(rng, truth):
        panel = volatilities(rng, truth)
        loadings = np.where(truth[:, 1] == 1, 1, rng.uniform(-1, 1, len(truth))) * (1 - truth[:, 2])
        return panel + 0.25 * rng.standard_normal((len(panel), 1)) * loadings

    result = fit(with_another_factor, memberships(99, 0), network="shocks")
    with pytest.warns(AssumptionWarning, match="leave some factor out"):
        result.mixing_test()
    assert "leave some factor out" in words(result)


def test_a_fit_does_not_run_the_test(monkeypatch):
    monkeypatch.setattr(results, "examine_mixing", None)
    assert fit(design={"n_periods": 1000}, n_bootstrap=2).groups_hold


def test_a_pickle_holds_the_test_and_neither_the_panel_nor_a_private_class():
    result = fit(n_bootstrap=3)
    stored = pickle.dumps(result)
    copy = pickle.loads(stored)
    pd.testing.assert_frame_equal(copy.mixing_test(), result.mixing_test())
    pd.testing.assert_frame_equal(copy.conf_int(0.9), result.conf_int(0.9))
    assert pickle.loads(pickle.dumps(copy)).summary() == result.summary()
    assert len(stored) < 3000 * 60 * 8 / 4
    modules = {text for _, text, _ in pickletools.genops(stored) if str(text).startswith("latentecon")}
    assert modules == {"latentecon.mmnar.results"}


def test_a_pickle_has_a_version_and_a_later_one_is_refused(result):
    for one in (result, mixed_score(TRUTH @ TRUTH.T, 3)):
        state = one.__getstate__()
        assert state["format_version"] == 3
        with pytest.raises(InputError, match="Upgrade"):
            object.__new__(type(one)).__setstate__(state | {"format_version": 4})


def test_a_result_of_version_1_says_why_it_has_no_test():
    (path,) = (Path(__file__).parents[1] / "stored").glob("results_v1*/mmnar_recommended.pickle.gz")
    with pytest.warns(IdentificationWarning, match="earlier release.*Fit the panel again"):
        assert pickle.loads(gzip.decompress(path.read_bytes())).mixing_test()["pvalue"].isna().all()
