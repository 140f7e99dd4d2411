"""The intervals, tables and pictures of a paper on connectedness."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest

from benchmarks.connectedness import draw_var
from latentecon.errors import AssumptionWarning, InputError
from latentecon.mmnar import MMNAR
from latentecon.mmnar.connectedness.intervals import bias_left_in_total
from latentecon.mmnar.rolling.groups import group_changes
from latentecon.mmnar.rolling.plots import plot_rolling

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")


def table_of(panel, **options):
    return MMNAR(panel).fit(2, check=False, vertex_search="successive").connectedness(**options)


@pytest.fixture(scope="module")
def model():
    """Twelve series in three groups. The first leads the last."""
    rng = np.random.default_rng(0)
    values = rng.normal(size=(900, 12)) + np.repeat(rng.normal(size=(900, 3)), 4, axis=1)
    values[1:, -1] += 0.5 * values[:-1, 0]
    return MMNAR(pd.DataFrame(values).add_prefix("s_"))


@pytest.fixture(scope="module")
def found(model):
    return model.fit(3, recipe="recommended").connectedness(n_bootstrap=200)


@pytest.mark.parametrize("shocks", ["Normal", "GARCH"])
def test_intervals_of_net_hold_the_truth_about_as_often_as_they_say(shocks):
    held = []
    for rng in np.random.default_rng(0).spawn(25):
        panel, truth = draw_var(rng, 8, 400, 0.7, shocks)
        limits = table_of(panel, n_bootstrap=100).conf_int(0.8)
        held.append((limits["lower"] < truth.net) & (truth.net < limits["upper"]))
    assert 0.7 < np.mean(held) < 0.92


def test_the_interval_of_the_total_is_free_of_its_bias():
    panel, truth = draw_var(np.random.default_rng(0), 25, 600, 0.0, "Normal")
    found = table_of(panel, n_bootstrap=200)
    lower, upper = found.conf_int(of="total").loc["total"]
    assert lower < truth.total < upper < found.total


def test_intervals_single_out_the_giver_and_survive_a_pickle(found):
    limits = pickle.loads(pickle.dumps(found)).conf_int()
    assert limits.loc["s_0", "lower"] > 0 > limits.loc["s_11", "upper"]
    for of, estimate in (("to", found.to), ("from", found.from_)):
        wide, narrow = found.conf_int(0.99, of), found.conf_int(0.5, of)
        assert ((wide["lower"] < narrow["lower"]) & (narrow["upper"] < wide["upper"])).all()
        assert (narrow.mean(axis=1) - estimate).abs().max() < 3


def test_intervals_say_what_they_need(model, found):
    with pytest.raises(InputError, match="n_bootstrap=200"):
        table_of(model.panel).conf_int()
    with pytest.raises(InputError, match="of must be"):
        found.conf_int(of="all")
    with pytest.raises(InputError, match="block_length, for 6 blocks"):
        table_of(model.panel, n_bootstrap=9, block_length=400)
    with pytest.warns(AssumptionWarning, match="120 periods or more"):
        table_of(model.panel[:100], n_bootstrap=9)
    assert "may miss" not in found.summary()


def test_noise_that_adds_to_the_odds_is_removed_whole():
    """A true total of 10% has odds of 1/9. Noise adds 0.3 to them, and 6/5 of that without one block in 6."""
    total, without_block = (100 * odds / (1 + odds) for odds in (1 / 9 + 0.3, np.full(6, 1 / 9 + 0.36)))
    jackknife = 6 * total - 5 * without_block[0]
    assert jackknife > 14
    assert jackknife - bias_left_in_total(total, without_block) == pytest.approx(10)
    assert bias_left_in_total(98, np.full(6, 99.0)) == 5  # the odds alone would put this total at 0


def test_the_summary_names_the_stretch_that_decides_the_total():
    rng = np.random.default_rng(0)
    panel = rng.normal(size=(602, 3))
    panel[202:302] += 3 * rng.normal(size=(100, 1))
    summary = MMNAR(panel).fit(2, lags=2, check=False).connectedness(n_bootstrap=9).summary()
    assert float(re.search(r"periods 203 to 302; without them the total is ([\d.]+)%", summary)[1]) < 3


def test_the_table_between_groups_sums_shocks_and_averages_receivers(found):
    labels = pd.Series(list("abbbbccccccc"), found.table.index)
    expected = found.table.T.groupby(labels).sum().T.groupby(labels).mean()
    for given in (labels[::-1], labels.to_dict(), list(labels)):
        np.testing.assert_allclose(found.between_groups(given), expected)
    assert (np.diag(found.between_groups()) > 85).all()
    with pytest.raises(InputError, match="no label for s_11"):
        found.between_groups(labels[:-1])
    with pytest.raises(InputError, match="list of 12"):
        found.between_groups(["a", "b"])


def test_the_full_table_has_every_share_and_margin_in_its_row(found):
    latex = found.to_latex(matrix=True)

    def row(name):
        lines = [line for line in latex.splitlines() if line.startswith(f"{name} &")]
        return [float(number) for number in re.findall(r"\$(-?[\d.]+)\$", " ".join(lines))]

    np.testing.assert_allclose(row(r"s\_11"), [*found.table.loc["s_11"], found.from_["s_11"]], atol=0.0051)
    np.testing.assert_allclose(row("To others"), [*found.to, found.total], atol=0.0051)
    np.testing.assert_allclose(row("Net"), found.net, atol=0.0051)
    assert "To others" not in found.to_latex()


def test_the_picture_shows_the_table_under_its_names(found):
    heat = found.plot().axes[0]
    names = [label.get_text() for label in heat.get_yticklabels()]
    shown = heat.images[0].get_array()[names.index("s_11"), names.index("s_0")]
    assert shown == found.table.loc["s_11", "s_0"]


def test_a_pair_over_time_is_that_of_each_window(model):
    windows = model.rolling(300, 300, lags=2)
    pair = windows.pairwise("s_0", "s_11")
    last = MMNAR(model.panel[600:]).fit(2, lags=2, check=False).connectedness().table
    np.testing.assert_allclose(
        pair.iloc[-1][["to", "from"]], [last.loc["s_11", "s_0"], last.loc["s_0", "s_11"]]
    )
    assert (pair["net"] > 5).all()
    for names, message in ((("s_0", "x"), "no series 'x'"), (("s_0", "s_0"), "two different")):
        with pytest.raises(InputError, match=message):
            windows.pairwise(*names)


@pytest.mark.parametrize("n_units", [60, 90])
def test_only_a_clear_and_lasting_move_is_named(n_units):
    weights = np.tile(np.eye(15)[np.arange(n_units) % 15], (10, 1, 1))
    weights[6:, 0] = weights[4:5, 1] = weights[8:, 2] = np.eye(15)[9]  # a move, a blip, a move in noise
    weights[:5, 3, 3:5], weights[5:, 3, 3:5] = (0.55, 0.45), (0.45, 0.55)  # a mixed unit
    index = pd.MultiIndex.from_product(
        [range(10), [f"u{k}" for k in range(n_units)]], names=["period", "unit"]
    )
    memberships, hold = pd.DataFrame(weights.reshape(-1, 15), index), pd.Series(np.arange(10) < 8)
    assert group_changes(memberships, hold.to_numpy(), 2).to_numpy().tolist() == [["u0", 6, 1, 10]]

    figure = plot_rolling(pd.Series(np.linspace(80, 84, 10)), 15.0, 100, memberships, hold, ["u0"])
    labels = figure.axes[-1].get_yticklabels()
    assert [label.get_text() for label in labels if label.get_fontweight() == "bold"] == ["u0"]
    assert figure.axes[0].get_ylim()[0] > 79


@pytest.mark.parametrize("power", [1, 2], ids=["linear", "quadratic"])
def test_the_null_level_allows_for_trends(power):
    rng = np.random.default_rng(power)
    noise = rng.normal(size=(300, 15))
    model = MMNAR(noise + np.linspace(0, 1, 300)[:, None] ** power * rng.normal(0, 6, 15))
    table, windows = table_of(model.panel), model.rolling(150, 30)
    assert table.null_total == pytest.approx(table.total, rel=0.1)
    assert windows.null_total == pytest.approx(windows.total.mean(), rel=0.15)
    assert table.total > 3 * table_of(noise).null_total
    assert "have a trend" in table.summary()
    assert "have a trend" not in table_of(noise).summary()
