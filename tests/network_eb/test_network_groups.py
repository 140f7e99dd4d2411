import numpy as np
import pandas as pd
import pytest
from scipy import linalg
from sklearn.metrics import adjusted_rand_score

from latentecon.errors import DataWarning
from latentecon.network_eb import detect_groups, simulate_block_model


def blocks(k, within=0.25, between=0.02, **options):
    groups = np.repeat(np.arange(k), 60)
    return groups, simulate_block_model(groups, np.where(np.eye(k, dtype=bool), within, between), **options)


@pytest.mark.parametrize("directed", [True, False])
def test_links_have_the_block_models_probabilities(directed):
    groups, degrees = np.array([0, 0, 1, 1, 1]), np.array([1.0, 0.4, 0.9, 0.5, 1.0])
    block, rng = np.array([[0.8, 0.2], [0.2, 0.6]]), np.random.default_rng(0)
    draws = [
        simulate_block_model(groups, block, degrees=degrees, directed=directed, seed=rng) for _ in range(1500)
    ]
    expected = np.outer(degrees, degrees) * block[groups][:, groups] * (1 - np.eye(5))
    np.testing.assert_allclose(sum(draws).toarray() / 1500, expected, atol=0.05)
    assert directed == any((draw != draw.T).nnz for draw in draws[:20])


@pytest.mark.parametrize("k", [1, 2, 5, 8])
def test_the_number_of_groups_and_the_groups_are_found(k):
    groups, adjacency = blocks(k, seed=k)
    assert adjusted_rand_score(groups, detect_groups(adjacency)) > 0.98


def test_the_count_is_that_of_the_bethe_hessians_negative_eigenvalues():
    links = blocks(4, 0.15, 0.01, directed=False)[1].toarray()
    degrees = links.sum(axis=1)
    r = np.sqrt(degrees @ degrees / degrees.sum() - 1)
    hessian = (r * r - 1) * np.eye(len(links)) - r * links + np.diag(degrees)
    assert detect_groups(links).nunique() == (linalg.eigvalsh(hessian) < 0).sum() == 4


def test_unequal_degrees_do_not_become_groups():
    groups, adjacency = blocks(2, 0.9, 0.05, degrees=np.tile([1.0, 0.3], 60))
    assert adjusted_rand_score(groups, detect_groups(adjacency, 2)) > 0.9


def test_a_disconnected_network_gives_k_groups_whatever_the_seed():
    two_blocks, clique = blocks(2)[1].toarray(), 1 - np.eye(20)
    adjacency = linalg.block_diag(two_blocks, clique, np.zeros((3, 3)))
    with pytest.warns(DataWarning, match="3 nodes are isolated"):
        found = [detect_groups(adjacency, 3, seed=seed) for seed in (0, 0, 1, 2)]
    assert all(other.equals(found[0]) for other in found)
    assert adjusted_rand_score(np.repeat([0, 1, 2], [60, 60, 20]), found[0][:140]) == 1


def test_political_blogs_split_by_party(reference_data):
    nodes, edges = (
        pd.read_csv(reference_data(f"reference/polblogs_{part}.csv")) for part in ("nodes", "edges")
    )
    errors = (detect_groups(edges, 2).loc[nodes["node"]].to_numpy() != nodes["label"]).sum()
    # SCORE makes 58 errors, and plain spectral clustering over 400.
    assert min(errors, len(nodes) - errors) < 80
