"""`MMNAR` as a user meets it."""

import io

import numpy as np
import pandas as pd
import pytest

from latentecon.errors import (
    AssumptionWarning,
    DataWarning,
    EstimationError,
    IdentificationWarning,
    InputError,
    StabilityWarning,
)
from latentecon.mmnar import MMNAR, membership_loss, simulate
from latentecon.mmnar.steps.alignment import aligned


def as_long(panel):
    return panel.rename_axis("day").reset_index().melt("day", var_name="firm", value_name="y")


def from_long(data, **policies):
    return MMNAR.from_long(data, time="day", unit="firm", value="y", **policies)


def test_first_step_equals_statsmodels(panel):
    from statsmodels.tsa.vector_ar.var_model import VAR

    shifted = panel * np.linspace(1, 2, 60) + np.arange(60)
    theirs, ours = VAR(shifted.to_numpy()).fit(1), MMNAR(shifted).fit()
    np.testing.assert_allclose(ours.coefficients, theirs.coefs[0], atol=1e-10)
    np.testing.assert_allclose(ours.intercepts, theirs.intercept, atol=1e-8)
    assert ours.spectral_radius == pytest.approx(np.abs(np.linalg.eigvals(theirs.coefs[0])).max())


@pytest.mark.parametrize("options", [{}, {"first_step": "nnls"}, {"recipe": "recommended"}])
def test_memberships_are_recovered(panel, truth, options):
    result = MMNAR(panel).fit(**options)
    assert list(result.memberships.index) == list(panel.columns)
    assert membership_loss(result.memberships, truth) < 0.04
    assert (result.coefficients >= 0).all(axis=None) == bool(options)


@pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")
def test_recommended_recipe_beats_the_papers_on_short_panels(truth):
    losses = np.zeros(2)
    for seed in range(8):
        model = MMNAR(simulate(truth, 0.02 + 0.4 * np.eye(3), 800, seed=seed).panel)
        losses += [
            membership_loss(model.fit(recipe=name).memberships, truth) for name in ("paper", "recommended")
        ]
    assert losses[1] < 0.65 * losses[0]


def test_recommended_recipe_ignores_units_of_measurement(panel):
    rescaled = panel * np.logspace(-4, 4, 60) + 7
    first, second = (MMNAR(data).fit(recipe="recommended").memberships for data in (panel, rescaled))
    np.testing.assert_allclose(first, second, atol=1e-6)


def test_number_of_groups_is_chosen(panel):
    result = MMNAR(panel).fit(n_groups=None)
    assert result.n_groups == 3
    assert "chosen" in result.summary()


def test_noise_has_no_groups():
    noise = np.random.default_rng(0).standard_normal((800, 40))
    with pytest.warns(IdentificationWarning, match="no groups"):
        MMNAR(noise).fit(n_groups=None, recipe="recommended")


@pytest.mark.filterwarnings("error")
def test_bootstrap_of_clear_groups_is_stable_and_repeatable(panel):
    first, second = (MMNAR(panel).fit(n_bootstrap=20, seed=4) for _ in range(2))
    np.testing.assert_array_equal(first.bootstrap_draws, second.bootstrap_draws)
    # Draws whose labels were not matched would differ by about as much as units do.
    assert 0 < first.instability < 0.4
    intervals = first.tables()["intervals"]
    assert intervals.membership.between(intervals.lower - 0.02, intervals.upper + 0.02).mean() > 0.95
    narrow = first.conf_int(0.5)
    assert (narrow.upper - narrow.lower).mean() < (intervals.upper - intervals.lower).mean()
    assert narrow.loc[("u07", "group_2"), "upper"] == np.quantile(first.plausible_draws[:, 7, 1], 0.75)


def test_bootstrap_of_noise_warns():
    noise = np.random.default_rng(0).standard_normal((500, 30))
    with pytest.warns(IdentificationWarning), pytest.warns(StabilityWarning) as caught:
        MMNAR(noise).fit(n_bootstrap=20)
    assert any("unstable" in str(warning.message) for warning in caught)


def test_intervals_need_a_bootstrap_that_the_panel_can_bear(panel):
    with pytest.raises(InputError, match="n_bootstrap"):
        MMNAR(panel).fit().conf_int()
    with pytest.warns(), pytest.raises(EstimationError, match="bootstrap sample"):
        MMNAR(panel[:70]).fit(n_bootstrap=5)


def test_random_walks_warn(panel):
    with pytest.warns() as caught:
        MMNAR(panel.cumsum()).fit()
    assert AssumptionWarning in {warning.category for warning in caught}


def test_layout_and_row_order_do_not_matter(panel):
    small = panel.iloc[:200, :6]
    shuffled = as_long(small).sample(frac=1, random_state=0)
    for model in (MMNAR(small[::-1]), from_long(shuffled), from_long(shuffled.astype({"day": str}))):
        np.testing.assert_array_equal(model.panel[small.columns], small)


@pytest.mark.parametrize("label", [str, lambda t: f"{1990 + t // 12}M{t % 12 + 1}"])
def test_periods_as_text_are_not_sorted_as_text(panel, label):
    small = panel.iloc[:40, :3].set_axis([label(t) for t in range(40)])
    np.testing.assert_array_equal(from_long(as_long(small)[::-1]).panel[small.columns], small)


def test_gaps_follow_the_policy(panel):
    holed = panel.iloc[:200, :6].copy()
    holed.iloc[10, 2] = np.nan
    with pytest.raises(InputError, match=r"u02 \(2001-01-15\)"):
        MMNAR(holed)
    with pytest.warns(DataWarning, match="1 gap"):
        assert MMNAR(holed, gaps="carry").panel.iloc[10, 2] == holed.iloc[9, 2]
    with pytest.warns(DataWarning, match="1 period"):
        assert len(from_long(as_long(holed).dropna(), gaps="drop").panel) == 199


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda p: p[:8], "T is too small"),
        (lambda p: p[:30].assign(copy=-p.u05), "copy duplicates.* u05"),
        (lambda p: p[:0], "T is too small"),
        (lambda p: p[["u00"]], "at least 2"),
        (lambda p: p.assign(u03=0.1), "u03 is constant"),
        (lambda p: p.assign(copy=2 * p.u05 + 1), "copy duplicates.* u05"),
        (lambda p: p.assign(total=p.u01 + p.u09), "total is a linear combination of u01, u09"),
        (lambda p: p.rename(columns={"u01": "u00"}), "series u00 appears more than once"),
        (lambda p: pd.concat([p, p[:1]]), "period 2001-01-01 appears more than once"),
        (lambda p: p.assign(u04="high"), "'u04', row 2001-01-01: 'high' is not a number"),
        (lambda p: p.assign(day=p.index), "'day' holds datetime"),
        (lambda p: np.zeros((2, 3, 4)), "T x N"),
        (lambda p: np.zeros((3, 6000)), "limits"),
    ],
)
def test_bad_panels_are_refused(panel, spoil, message):
    with pytest.raises(InputError, match=message):
        MMNAR(spoil(panel))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d: d.drop(columns="y"), "no column 'y'"),
        (lambda d: pd.concat([d, d[:1]]), "u00 has more than one row for 2001-01-01"),
        (lambda d: d[d.day.dt.day < 13].assign(day=d.day.dt.strftime("%d/%m/%Y")), "order in time"),
        (lambda d: d.assign(firm=d.firm.where(d.index != 3)), "empty at row 3"),
    ],
)
def test_bad_long_data_are_refused(panel, spoil, message):
    with pytest.raises(InputError, match=message):
        from_long(spoil(as_long(panel.iloc[:40, :3])))


@pytest.mark.parametrize(
    "option",
    [
        {"n_groups": 1},
        {"n_groups": 2.5},
        {"n_groups": 61},
        {"first_step": "lasso"},
        {"recipe": "best"},
        {"vertex_search": "spa"},
        {"n_centers": 2},
        {"trim": 0.9},
        {"n_bootstrap": 1},
        {"block_length": 0},
        {"seed": -1},
        {"network": "both"},
        {"lags": 0},
        {"lags": 1000},
        {"horizon": 0},
    ],
)
def test_bad_options_are_named(panel, option):
    with pytest.raises(InputError, match=next(iter(option))):
        MMNAR(panel).fit(**option)


@pytest.mark.parametrize("n_groups", [2, 3])
def test_tables_summary_and_plot(panel, n_groups):
    result = MMNAR(panel.rename(columns=lambda name: f"${name}^$")).fit(n_groups)
    tables = result.tables()
    assert next(iter(tables)) == "memberships"
    assert tables["memberships"].unit[0] == "$u00^$"
    assert tables["groups"].units.sum() == 60
    coefficients = tables["coefficients"].set_index(["unit", "lagged_unit"]).coefficient
    assert coefficients["$u01^$", "$u02^$"] == result.coefficients.iloc[1, 2]
    assert f"{result.spectral_radius:.3f}" in result.summary()
    result.plot().savefig(io.BytesIO(), format="png")


def test_recommended_intervals_hold_the_truth_that_shrunken_draws_miss(panel, truth):
    result = MMNAR(panel).fit(recipe="recommended", n_bootstrap=40)
    target = aligned(np.asarray(truth), result.memberships.to_numpy()).ravel()
    lower, upper = result.conf_int().to_numpy().T
    assert np.mean((lower <= target) & (target <= upper)) > 0.9
    assert np.mean(upper - lower) < 0.6
    assert np.mean(result.bootstrap_draws.min(axis=0).ravel() <= target) < 0.9
