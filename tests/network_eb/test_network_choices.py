"""What a fit chose is shown and can be passed back, and what it could not identify is said."""

import gzip
import pickle
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from latentecon import NetworkEB
from latentecon.errors import IdentificationWarning, InputError
from latentecon.network_eb import fit_by_period, simulate_network_data
from latentecon.network_eb.algebra import solvers
from latentecon.released.network_eb import from_version_2


def words(result):
    return " ".join(result.summary().split())


def random_case(rng):
    sizes = rng.integers(12, 25, rng.integers(2, 4)).tolist()
    sample = simulate_network_data(
        sizes, range(len(sizes)), 1.0, within=0.4, between=rng.choice([0, 0.02]), seed=rng
    )
    names = rng.permutation([f"n{k}" for k in range(sum(sizes))])
    table = pd.DataFrame({"node": np.tile(names, 3), "year": np.repeat([1, 2, 3], len(names))})
    table["x"] = rng.normal(size=len(table))
    table["y"] = np.tile(sample.outcome, 3) + table["x"] + rng.normal(size=len(table))
    return table, pd.DataFrame(sample.adjacency.toarray(), names, names)


@pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")
@pytest.mark.parametrize("case", range(12))
def test_choices_passed_back_give_the_same_numbers(case):
    rng = np.random.default_rng(case)
    table, links = random_case(rng)
    period = "year" if case % 3 == 0 else None
    model = NetworkEB.from_formula(
        "y ~ x", table if period else table.query("year == 1"), links, node="node", period=period
    )
    options = {
        "n_groups": [None, None, 1, 11],
        "noise_variance": [None, 0.7],
        "peer": [1.0, 0.5],
        "solver": ["auto", "iterative"],
        "seed": [5, np.random.default_rng(5)],
    }
    asked = {name: values[rng.integers(len(values))] for name, values in options.items()}
    fit = model.fit(recipe=["paper", "recommended"][case % 2], checks=False, **asked)
    choices = pickle.loads(pickle.dumps(fit)).choices if case < 6 else fit.choices
    assert choices["n_groups"] == fit.groups.nunique()
    for name, found in model.fit(checks=False, **choices).tables().items():
        pd.testing.assert_frame_equal(found, fit.tables()[name], check_exact=True)
    assert ("their number chosen from the network" in words(fit)) == (asked["n_groups"] is None)


@pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")
def test_so_do_those_of_a_fit_by_period():
    table, links = random_case(np.random.default_rng(0))
    keys = {"node": "node", "period": "year", "outcome": "y", "covariates": ["x"]}
    fit = fit_by_period(table, links, noise_variance=0.5, seed=3, **keys)
    assert fit_by_period(table, links, **keys, **fit.choices).effects.equals(fit.effects)
    assert "0.5 (fixed)" in words(fit)


@pytest.mark.parametrize("version", ["results_v1", "results_v2"])
def test_a_stored_result_has_its_choices(version):
    path = Path(__file__).parents[1] / "stored" / version / "network_eb_two_step.pickle.gz"
    choices = pickle.loads(gzip.decompress(path.read_bytes())).choices
    del choices["groups"]
    assert choices == {
        "recipe": "paper",
        "peer": 1,
        "n_groups": 3,
        "noise_variance": 1,
        "slopes": "two-step",
        "solver": "dense",
        "seed": 0,
    }


def test_one_whose_seed_was_not_stored_says_so(sample):
    fit = NetworkEB(*sample[:3]).fit(1, noise_variance=1, seed=1, checks=False)
    state = fit.__getstate__()
    state["settings"]["recipe"] = "paper"
    fit.__setstate__(from_version_2(state))
    with pytest.raises(InputError, match="without its seed"):
        _ = fit.choices


@pytest.mark.parametrize("recipe", ["paper", "recommended"])
@pytest.mark.parametrize("n_cliques", [30, 36])
def test_the_limit_on_the_number_of_groups_never_decides_in_silence(recipe, n_cliques):
    links = nx.ring_of_cliques(n_cliques, 6)
    model = NetworkEB(np.random.default_rng(0).normal(size=len(links)), links)
    with warnings.catch_warnings(record=True, action="always") as caught:
        fit = model.fit(recipe=recipe, noise_variance=0.5, checks=False)
    assert len(fit.group_means) == min(n_cliques, 32)
    for text in (" ".join(str(warning.message) for warning in caught), words(fit)):
        assert ("that limit, not the data" in text) == (n_cliques > 32)


@pytest.mark.parametrize(
    ("graph", "shape"),
    [
        (nx.caveman_graph(4, 15), "is made of cliques"),
        (nx.ring_of_cliques(4, 15), "is nearly made of cliques"),
        (nx.triangular_lattice_graph(7, 13), None),
        (nx.gnp_random_graph(60, 0.5, seed=0), None),
    ],
    ids=["cliques", "linked cliques", "map", "dense"],
)
@pytest.mark.filterwarnings("ignore:The noise variance")
def test_on_cliques_the_peer_coefficient_is_said_not_to_be_identified(graph, shape):
    y = np.random.default_rng(0).normal(size=60)
    fit = NetworkEB(y, nx.to_numpy_array(graph)).fit(
        groups=np.arange(60) // 15, noise_variance=0.01, checks=False
    )
    assert ("peer coefficient is not identified" in words(fit)) == bool(shape)
    if shape is None:
        with warnings.catch_warnings(action="error"):
            fit.peer_sensitivity([0, 1])
        return
    with pytest.warns(IdentificationWarning, match=shape):
        table = fit.peer_sensitivity([0, 1, 2])
    assert not table["rejected"].any()
    assert table["effects_change"].max() > 0.01


def test_a_tiled_matrix_is_the_same_matrix(monkeypatch):
    monkeypatch.setattr(solvers, "MAX_CACHED_NODES", 10)
    monkeypatch.setattr(solvers, "TILE_ROWS", 70)
    monkeypatch.setattr(solvers, "TILE_COLUMNS", 16)
    matrix = simulate_network_data([300], [0], 1.0, within=0.005, between=0, seed=0).adjacency
    matrix.data = np.random.default_rng(0).random(matrix.nnz)
    tiled, diagonal = solvers.tiled(matrix), np.arange(300) * 1e40
    assert (tiled != matrix).nnz == 0
    assert (np.diff(tiled.row // 70 * 300 + tiled.col // 16) >= 0).all()
    expected = (matrix * diagonal) @ matrix.T.toarray()
    found = solvers.SinglePrecision(tiled).sandwich(diagonal, np.eye(300))
    np.testing.assert_allclose(found, expected, rtol=1e-5)
