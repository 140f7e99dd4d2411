"""Where the groups are found, and whether `fit` says when they are not real."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from latentecon.errors import (
    AssumptionWarning,
    DataWarning,
    IdentificationWarning,
    LatentEconWarning,
    StabilityWarning,
)
from latentecon.mmnar import MMNAR, membership_loss, mixed_score
from latentecon.mmnar.autoregression.blocks import block_length_for
from latentecon.mmnar.steps.alignment import aligned

pytestmark = pytest.mark.filterwarnings("error")

PURE = np.repeat(np.eye(3), [14, 10, 6], axis=0)


def noise(n_periods, n_series, seed=0):
    return np.random.default_rng(seed).standard_normal((n_periods, n_series))


def persistent(shocks, root):
    return lfilter([1], [1, -root], shocks, axis=0)


def shared_shocks(truth, n_periods, seed=0):
    """A common factor, a factor for each group, and no link at any lag."""
    factors = noise(n_periods, 1 + truth.shape[1], seed + 100)
    return persistent(factors[:, :1] + factors[:, 1:] @ truth.T + noise(n_periods, len(truth), seed), 0.5)


def recommended(panel, n_groups=3, **options):
    return MMNAR(panel).fit(n_groups, recipe="recommended", **options)


def test_the_data_choose_the_network(panel):
    in_shocks, in_lags = recommended(shared_shocks(PURE, 600), None), recommended(panel)
    assert (in_shocks.network, in_shocks.n_groups, in_lags.network) == ("shocks", 3, "lags")
    assert membership_loss(in_shocks.memberships, PURE) < 0.02
    assert "shocks, chosen by the data" in in_shocks.summary()


def test_the_wrong_network_names_the_cure():
    model = MMNAR(shared_shocks(PURE, 600))
    with pytest.warns(IdentificationWarning, match="no groups in its lags.*network='auto'"):
        model.fit(recipe="recommended", network="lags")
    with pytest.warns() as caught:
        model.fit()
    assert any(w.category is AssumptionWarning and "recipe='recommended'" in str(w.message) for w in caught)


def test_more_series_than_periods():
    truth = np.repeat(np.eye(3), 40, axis=0)
    result = recommended(shared_shocks(truth, 80))
    assert result.first_step == "ridge"
    assert membership_loss(result.memberships, truth) < 0.05


def test_replicability_is_the_correlation_of_separate_fits_to_the_halves():
    panel = shared_shocks(np.random.default_rng(0).dirichlet([0.3] * 3, 30), 801)
    early, late = (recommended(half).memberships.to_numpy() for half in (panel[:401], panel[400:]))
    expected = np.mean(
        [np.corrcoef(a, b)[0, 1] for a, b in zip(early.T, aligned(late, early).T, strict=True)]
    )
    assert recommended(panel).replicability == pytest.approx(expected, abs=1e-6)
    assert np.isnan(recommended(panel, check=False).replicability)


PLACEBOS = {
    "slow plus noise": lambda seed: 0.2 * persistent(noise(1200, 30, seed), 0.98) + noise(1200, 30, seed + 9),
    "half slow": lambda seed: np.hstack([persistent(noise(800, 15, seed), 0.95), noise(800, 15, seed + 9)]),
    "one factor": lambda seed: noise(600, 1, seed + 9) * np.linspace(0.3, 2, 30) + noise(600, 30, seed),
    "short and wide": lambda seed: persistent(noise(50, 70, seed), 0.7),
}


@pytest.mark.parametrize("n_groups", [None, 3])
@pytest.mark.parametrize("kind", PLACEBOS)
def test_placebos_warn_without_a_bootstrap(kind, n_groups):
    for seed in range(3):
        with pytest.warns(IdentificationWarning, match="no groups"):
            assert recommended(PLACEBOS[kind](seed), n_groups).groups_hold is False


def test_too_many_groups_warn():
    with pytest.warns(IdentificationWarning, match="Only 3 of the 5"):
        recommended(shared_shocks(PURE, 600), 5)


def test_groups_that_change_halfway_warn():
    shuffled = np.random.default_rng(0).permutation(PURE)
    with pytest.warns((IdentificationWarning, StabilityWarning)):
        result = recommended(np.vstack([shared_shocks(PURE, 400), shared_shocks(shuffled, 400, 1)]))
    assert result.replicability < 0.5


def test_twin_series_are_no_group():
    panel = noise(600, 30)
    panel[:, [1, 3]] += 2 * panel[:, [0, 2]]
    with pytest.warns(IdentificationWarning, match="fewer than 3 series"):
        recommended(panel, 2)


def test_blocks_follow_persistence():
    """For an AR(1) the best length is (1.5 T)^(1/3) (2 r / (1 - r^2))^(2/3)."""
    assert block_length_for(noise(4000, 20)) == 16
    slow = persistent(noise(4000, 20), 0.9)
    assert block_length_for(slow) == pytest.approx(6000 ** (1 / 3) * (1.8 / 0.19) ** (2 / 3), rel=0.2)
    panel = shared_shocks(PURE, 600)
    assert recommended(panel, n_bootstrap=2).block_length == block_length_for(panel) > 9


@pytest.mark.parametrize(
    ("code", "scale", "count", "kind"),
    [(-99.99, 6, 40, float), (-99.99, 6, 1, np.float32), (-99.99, 60, 12, float), (-8888, 6, 5, float)],
)
def test_codes_for_missing_data_are_noticed(code, scale, count, kind):
    panel = pd.DataFrame((scale * noise(600, 8)).round(2), columns=list("abcdefgh"))
    panel.iloc[:count, 2] = code
    with pytest.warns(DataWarning, match=rf"{count} time.* values of c\..*--missing {code}\)") as caught:
        MMNAR(panel.astype(kind))
    assert len(caught) == 1


def test_honest_repeats_and_outliers_are_no_codes():
    rng = np.random.default_rng(0)
    columns = [
        rng.poisson(99, 900),
        rng.poisson(0.1, 900),
        rng.standard_cauchy(900),
        rng.integers(2, size=900),
    ]
    MMNAR(np.column_stack([*columns, np.maximum(noise(900, 1), 0), (9 * noise(900, 1)).round()]))


def test_a_doubt_travels_with_the_result():
    with pytest.warns(IdentificationWarning):
        result = pickle.loads(pickle.dumps(recommended(noise(300, 12))))
    assert all("no groups" in shown for shown in (result.summary(), result.to_latex(), result._repr_html_()))
    assert "noise" in result.plot().get_suptitle()


def test_results_are_pickled_and_their_labels_stay_text():
    names = [f"<b>{number}_&$" for number in range(30)]
    fit = recommended(pd.DataFrame(shared_shocks(PURE, 300), columns=names), n_bootstrap=3)
    table = fit.connectedness()
    for result in (fit, table, mixed_score(table.table, 3, recipe="recommended")):
        copy = pickle.loads(pickle.dumps(result))
        assert copy.summary() == result.summary()
        assert r"\_\&\$" in copy.to_latex(caption="Groups", label="tab:groups")
        assert "&lt;b&gt;" in copy._repr_html_()
        assert "<b>" not in copy._repr_html_()


def test_as_many_groups_as_series_is_a_warning_and_no_crash():
    with pytest.warns(LatentEconWarning):
        assert not recommended(noise(200, 3), 3).groups_hold
