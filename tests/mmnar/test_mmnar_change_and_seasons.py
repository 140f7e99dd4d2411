"""Groups whose links change are still groups, and seasonal patterns are none."""

import re

import numpy as np
import pandas as pd
import pytest

from benchmarks import mmnar_panels as panels
from latentecon.errors import IdentificationWarning, StabilityWarning
from latentecon.mmnar import MMNAR

pytestmark = pytest.mark.filterwarnings("error")

TRUTH = np.repeat(np.eye(3), 10, axis=0)


def recommended(panel, n_groups=None):
    return MMNAR(panel).fit(n_groups, recipe="recommended")


@pytest.mark.parametrize("n_groups", [None, 2])
def test_euro_bonds_have_a_core_and_a_periphery(reference_data, n_groups):
    result = recommended(pd.read_csv(reference_data("reference/euro_bonds.csv"), index_col=0), n_groups)
    assert (result.network, result.groups_hold, result.groups_shift) == ("shocks", True, True)
    assert result.groups.tolist() == [1] * 6 + [2] * 5
    assert "change over time" in " ".join(result.summary().split())


def test_groups_hold_while_their_loadings_change():
    rng = np.random.default_rng(0)
    in_second = np.arange(12) >= 7
    halves = []
    for trend in (1, -1):
        loadings = np.where(in_second, np.linspace(0.2, 3, 5)[::trend][np.arange(12) % 5], 2)
        factors = rng.standard_normal((2000, 2))
        halves.append(factors[:, in_second.astype(int)] * loadings + rng.standard_normal((2000, 12)))
    result = recommended(np.vstack(halves))
    assert (result.network, result.groups_hold, result.groups_shift) == ("shocks", True, True)
    assert result.groups.tolist() == (1 + in_second).tolist()
    assert not recommended(halves[0]).groups_shift


@pytest.mark.parametrize("kind", [kind for kind in panels.PLACEBOS if "new loadings" in kind])
def test_one_factor_whose_loadings_change_is_no_group(kind):
    for seed in range(3):
        with pytest.warns(IdentificationWarning, match="no groups"):
            recommended(panels.PLACEBOS[kind](np.random.default_rng(seed)))


@pytest.mark.parametrize("kind", panels.SEASONAL_PLACEBOS)
def test_seasonal_placebos_warn(kind):
    cycle = {"Monthly": "12", "Quarterly": "4", "Weekdays": "5", "Weekly": "5[1-3]"}
    cycle = cycle[kind.replace(";", ",").split(",")[0]]
    with pytest.warns() as caught:
        assert recommended(panels.SEASONAL_PLACEBOS[kind](np.random.default_rng(0))).groups_hold is False
    assert re.search(f"seasonal.*every {cycle} periods", str(caught.pop(IdentificationWarning).message))


def test_the_cure_for_seasons_brings_out_the_true_groups():
    rng = np.random.default_rng(0)
    panel = pd.DataFrame(
        panels.groups_in_shocks(rng, TRUTH, 600) + 2 * panels.seasonal(rng, 12, 30, 12)[np.arange(600) % 12]
    )
    with pytest.warns(IdentificationWarning, match="Subtract each season's mean"):
        recommended(panel)
    result = recommended(panel - panel.groupby(panel.index % 12).transform("mean"))
    assert (result.n_groups, result.groups_hold) == (3, True)


def test_two_crashes_are_no_season():
    panel = panels.groups_in_shocks(np.random.default_rng(0), TRUTH, 400)
    panel[[100, 160]] -= 15
    assert recommended(panel, 3).groups_hold


def test_enough_lags_excuse_a_cycle_that_fades_and_not_one_that_lasts():
    rng = np.random.default_rng(0)
    assert MMNAR(panels.groups_in_lags(rng, TRUTH, 2000, lag=2)).fit(recipe="recommended", lags=2).groups_hold
    with pytest.warns(IdentificationWarning, match="seasonal"):
        MMNAR(panels.seasonal(rng, 200, 8, 4)).fit(2, recipe="recommended", lags=4)


def test_a_day_of_bad_data_is_no_group():
    panel = pd.DataFrame(panels.groups_in_shocks(np.random.default_rng(0), TRUTH, 1200))
    panel.iloc[300, :4] = 300
    with pytest.warns(StabilityWarning, match=r"extreme values.*300"):
        assert not recommended(panel, 3).groups_hold
    cured = recommended(panel.clip(panel.quantile(0.01), panel.quantile(0.99), axis=1), 3)
    assert cured.groups.value_counts().tolist() == [10] * 3
