"""What a result stores, and how it draws its network."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

from latentecon import NetworkEB
from latentecon.errors import InputError
from latentecon.network_eb import estimates, fit_by_period, plots, simulate_network_data
from latentecon.network_eb.algebra import density

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")
SAMPLE = simulate_network_data([20, 20], [2, 0], 0.5, within=0.2, between=0.02, seed=1)
PANEL = pd.DataFrame({"node": np.tile(np.arange(40), 3), "year": np.repeat([1, 2, 3], 40)})
PANEL["x"], PANEL["y"] = np.random.default_rng(0).normal([np.zeros(120), np.tile(SAMPLE.outcome, 3)])


class OwnClasses(pickle.Unpickler):
    """Opens a pickle, and lists the classes of ours that it names."""

    def __init__(self, stored):
        super().__init__(io.BytesIO(stored))
        self.names = set()

    def find_class(self, module, name):
        if module.startswith("latentecon"):
            self.names.add(name)
        return super().find_class(module, name)


@pytest.mark.parametrize("recipe", ["paper", "recommended"])
@pytest.mark.parametrize("is_panel", [False, True])
def test_a_pickle_names_only_the_result_and_all_its_methods_work(recipe, is_panel):
    table, period = (PANEL, "year") if is_panel else (PANEL[:40], None)
    model = NetworkEB.from_formula("y ~ x", table, SAMPLE.adjacency, node="node", period=period)
    fit = model.fit(2, recipe=recipe, peer=0.3)
    reader = OwnClasses(pickle.dumps(fit))
    copy = reader.load()
    assert reader.names == {type(fit).__name__}
    assert (copy.summary(), repr(copy)) == (fit.summary(), repr(fit))
    for name, table in fit.tables().items():
        pd.testing.assert_frame_equal(copy.tables()[name], table)
    for method, argument in [
        ("effect_intervals", 0.5),
        ("prediction_intervals", 0.8),
        ("peer_sensitivity", [0, 1]),
    ]:
        pd.testing.assert_frame_equal(getattr(copy, method)(argument), getattr(fit, method)(argument))
    assert copy.merge_groups(1).nunique() == 1
    assert copy.plot_network().axes


def test_results_by_period_are_pickled_with_a_version():
    fits = fit_by_period(PANEL, SAMPLE.adjacency, node="node", period="year", outcome="y", n_groups=2)
    reader = OwnClasses(pickle.dumps(fits))
    pd.testing.assert_frame_equal(reader.load().effects, fits.effects)
    assert reader.names == {"PeriodResults", "NetworkEBResults"}
    for result in (fits, fits.fits[1]):
        state = result.__getstate__()
        assert state["format_version"] == 3
        with pytest.raises(InputError, match="later release"):
            result.__setstate__(state | {"format_version": 4})


def test_a_simulated_likelihood_waits_until_it_is_asked_for(monkeypatch):
    for module in (density, estimates):
        monkeypatch.setattr(module, "MAX_EXACT_ROWS", 10)
    fit = NetworkEB(*SAMPLE[:3]).fit(2, checks=False)
    assert fit.__getstate__()["estimates"]["loglik"] is None
    assert pickle.loads(pickle.dumps(fit)).loglik == pytest.approx(fit.loglik)


def test_each_node_is_drawn_at_its_place_in_its_colour(monkeypatch):
    names = np.random.default_rng(0).permutation(40)
    fit = NetworkEB(pd.Series(SAMPLE.outcome, names), SAMPLE.adjacency).fit(2)
    places = {name: (name, 2.0 * name) for name in names}
    links, dots = fit.plot_network("effect", positions=places).axes[0].collections
    assert dots.get_array().tolist() == fit.effects[dots.get_offsets()[:, 0].astype(int)].tolist()
    linked = {frozenset(names[list(pair)]) for pair in zip(*SAMPLE.adjacency.nonzero(), strict=True)}
    assert {frozenset(segment[:, 0]) for segment in links.get_segments()} == linked
    _, *groups = fit.plot_network(positions=places).axes[0].collections
    assert [set(fit.groups[dots.get_offsets()[:, 0].astype(int)]) for dots in groups] == [{0}, {1}]
    monkeypatch.setattr(plots, "MAX_NODES", 39)
    with pytest.raises(InputError, match=r"Use plot\(\)"):
        fit.plot_network()
    monkeypatch.setattr(plots, "MAX_LINKS", 10)
    (dots,) = fit.plot_network("effect", positions=places).axes[0].collections
    assert len(dots.get_offsets()) == 40
