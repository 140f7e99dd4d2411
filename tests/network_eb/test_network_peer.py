"""The peer coefficient: fitting under it, checking it, and the mistakes that people make in its place."""

import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import linalg

from latentecon import NetworkEB
from latentecon.errors import AssumptionWarning, IdentificationWarning, InputError
from latentecon.network_eb import simulate_block_model
from latentecon.network_eb.graphs import row_shares
from tests.oracles import dense_network as oracle

pytestmark = pytest.mark.filterwarnings(
    "ignore::latentecon.errors.IdentificationWarning", "ignore:The noise variance is estimated at zero"
)
RECIPES = ["paper", "recommended"]


def draw(peer, seed, size=80, degree=5):
    rng, groups = np.random.default_rng(seed), np.repeat([0, 1], size)
    links = simulate_block_model(groups, np.where(np.eye(2), degree, 0.3) / size, directed=False, seed=rng)
    effects = rng.normal(2.0 * groups)
    return (
        effects + peer * (row_shares(links) @ effects) + rng.normal(0, 0.5, 2 * size),
        links,
        groups,
        effects,
    )


def assumption_warnings(work):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = work()
    return result, " ".join(str(item.message) for item in caught if item.category is AssumptionWarning)


@pytest.mark.parametrize("peer", [-0.5, 0.3, 2])
def test_the_effects_are_the_dense_posterior(peer):
    outcome, links, groups, _ = draw(peer, 0, degree=2)
    fit = NetworkEB(outcome, links).fit(groups=groups, noise_variance=0.25, peer=peer, checks=False)
    exposure = np.eye(len(groups)) + peer * row_shares(links).toarray()
    residuals = outcome - fit.uninfluenced_offset * (links.sum(axis=1) == 0)
    prior = (values.to_numpy()[groups] for values in (fit.group_means, fit.group_variances))
    assert fit.effects.to_numpy() == pytest.approx(oracle.posterior(residuals, exposure, *prior, 0.25)[0])


def test_no_peer_effect_is_the_same_groups_with_no_links():
    outcome, links, groups, _ = draw(0, 0, degree=2)
    fit = NetworkEB(outcome, links).fit(groups=groups, noise_variance=0.25, peer=0)
    unlinked = NetworkEB(outcome, 0 * links).fit(groups=groups, noise_variance=0.25)
    assert fit.loglik == pytest.approx(unlinked.loglik)
    assert fit.effects.to_numpy() == pytest.approx(unlinked.effects.to_numpy())
    with pytest.warns(IdentificationWarning, match="cannot tell a node's own effect from noise"):
        NetworkEB(outcome, links).fit(groups=groups, peer=0)


@pytest.mark.parametrize("recipe", RECIPES)
@pytest.mark.parametrize("peer", [0, 0.3])
def test_intervals_cover_when_the_true_coefficient_is_given(recipe, peer):
    covered = []
    for seed in range(15):
        outcome, links, groups, effects = draw(peer, seed)
        fit = NetworkEB(outcome, links).fit(groups=groups, recipe=recipe, peer=peer, checks=False)
        lower, upper = fit.effect_intervals().to_numpy().T
        truth = effects - effects.mean() * (recipe == "recommended")
        covered.append((lower < truth) & (truth < upper))
        assert np.mean(outcome - fit.predict()) == pytest.approx(0, abs=0.05)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.03)


@pytest.mark.parametrize("recipe", RECIPES)
@pytest.mark.parametrize("size", [100, 600], ids=["by refits", "by scores"])
@pytest.mark.parametrize(("true", "given"), [(1, 1), (-0.5, -0.5), (-0.5, 1), (1, 0)])
def test_the_fit_warns_only_of_a_wrong_coefficient(recipe, size, true, given):
    outcome, links, groups, _ = draw(true, 0, size)
    model = NetworkEB(outcome, links)
    fit, said = assumption_warnings(lambda: model.fit(groups=groups, recipe=recipe, peer=given))
    assert ("The data reject the assumed peer coefficient" in said) == (true != given)
    if size == 100:
        summary = " ".join(fit.summary().split())
        assert f"peer coefficient is assumed to be {given:g}" in summary
        assert ("The data reject" in summary) == (true != given)


@pytest.mark.parametrize("recipe", RECIPES)
def test_sensitivity_is_a_refit_at_each_value(recipe):
    outcome, links, groups, _ = draw(1, 0)
    model = NetworkEB(outcome, links, np.cos(np.arange(len(groups))))
    fit, other = (model.fit(groups=groups, recipe=recipe, peer=peer, checks=False) for peer in (1, 0.5))
    table = fit.peer_sensitivity()
    assert table.loc[[1, 0.5], "loglik"].tolist() == pytest.approx([fit.loglik, other.loglik])
    assert table.loc[[1, 0.5], "effects_change"].tolist() == pytest.approx(
        [0, np.std(fit.effects - other.effects)]
    )
    assert table.loc[0.5, "slopes_change"] == pytest.approx(
        abs((fit.params - other.params) / fit.std_errors).max()
    )
    assert table.loc[[-0.5, 1], "rejected"].tolist() == [True, False]


@pytest.mark.parametrize("peer", [None, "estimate", np.nan, True, -1])
def test_a_coefficient_that_is_no_use_is_refused(peer):
    with pytest.raises(InputError, match="peer"):
        NetworkEB(*draw(1, 0)[:2]).fit(peer=peer)


@pytest.fixture(scope="module")
def lattice():
    links = nx.to_numpy_array(nx.triangular_lattice_graph(8, 16))
    return (
        links,
        links / links.sum(axis=1, keepdims=True),
        *np.random.default_rng(0).normal(size=(2, len(links))),
    )


UNITS = {
    "as it is": lambda mean, total: mean,
    "rescaled": lambda mean, total: 32 - 1e6 * mean,
    "rounded": lambda mean, total: mean.round(2),
    "in logs": lambda mean, total: np.log(mean + 5),
    "summed": lambda mean, total: total,
}


@pytest.mark.parametrize("units", UNITS)
@pytest.mark.filterwarnings("ignore::latentecon.errors.DataWarning")
def test_the_neighbours_outcome_is_refused_in_any_units(lattice, units):
    links, shares, x, noise = lattice
    outcome = x + noise
    covariates = pd.DataFrame({"x": x, "peers": UNITS[units](shares @ outcome, links @ outcome)})
    for given in (outcome, np.where(np.arange(len(x)) % 20, outcome, np.nan)):
        with pytest.raises(InputError, match=r"'peers' is the neighbours' \w+ outcome.*neighbours\(x\)"):
            NetworkEB(given, links, covariates).fit(recipe="recommended")


def test_the_neighbours_outcome_is_refused_in_logs_or_levels_unweighted_or_two_steps_away(lattice):
    links, shares, x, noise = lattice
    logs, levels = x + noise, np.exp(x + noise)
    cases = [(logs, shares @ levels), (levels, shares @ logs), (logs, links @ logs)]
    for outcome, peers in [*cases, (logs, shares @ shares @ logs)]:
        with pytest.raises(InputError, match="'peers' is the neighbours'"):
            NetworkEB(outcome, shares, pd.DataFrame({"x": x, "peers": peers})).fit()


@pytest.mark.filterwarnings("ignore:Some covariates are constant")
def test_covariates_that_are_merely_close_to_it_are_kept(lattice):
    links, shares, x, noise = lattice
    fit = NetworkEB(x + noise / 1000, links, np.column_stack([x, shares @ x])).fit(1, recipe="recommended")
    assert fit.params.tolist() == pytest.approx([1, 0], abs=0.01)
    side = np.repeat([0.0, 1.0], 40)
    cliques = (side[:, None] == side) - np.eye(80)
    fit = NetworkEB(10 * side + noise[:80], cliques, side).fit(1, recipe="recommended")
    assert fit.params.iloc[0] == pytest.approx(10, abs=1)


@pytest.mark.parametrize("persistent", [True, False])
@pytest.mark.parametrize("balanced", [True, False])
def test_years_stacked_by_hand_get_a_warning_if_nodes_persist(persistent, balanced):
    rng, links = np.random.default_rng(0), nx.to_numpy_array(nx.grid_2d_graph(5, 5))
    outcome = persistent * np.tile(rng.normal(size=25), 4) + rng.normal(0, 0.5, 100)
    stacked = linalg.block_diag(*[links] * 4)
    if not balanced:
        kept = np.arange(100) % 11 > 0
        outcome = pd.Series(outcome, pd.MultiIndex.from_product([range(4), range(25)]))[kept]
        stacked = stacked[kept][:, kept]
    _, said = assumption_warnings(lambda: NetworkEB(outcome, stacked).fit(recipe="recommended"))
    assert ("stacked by hand" in said) == persistent
