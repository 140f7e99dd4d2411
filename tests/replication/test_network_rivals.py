"""The rivals of `network_eb`'s estimator, and what its figures of networks show."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from latentecon.network_eb.graphs import exposure_matrix
from latentecon.replication.network_eb import rival
from latentecon.replication.network_eb.claims import rival_measures
from latentecon.replication.network_eb.config import Simulation
from latentecon.replication.network_eb.designs import draw_sample
from latentecon.replication.network_eb.effects import group_dummies
from latentecon.replication.network_eb.extensions.grouped_effects import given_groups, local_minima
from latentecon.replication.network_eb.figures_networks import link_shares

SMALL = Simulation(group_size=60, within=0.3).model_dump()


def test_group_dummies_recover_effects_that_are_equal_within_groups():
    sample = draw_sample(SMALL, np.random.default_rng(0))
    effects = np.array([3.0, -1, 2])[sample.groups]
    outcome = exposure_matrix(sample.adjacency) @ effects + 0.3 * sample.covariates[:, 0]
    np.testing.assert_allclose(group_dummies(sample._replace(outcome=outcome), sample.groups), effects)


def test_empirical_bayes_beats_the_dummies_only_if_effects_differ_within_groups():
    row = rival.replicate(SMALL | {"prior_sds": [0.01, 1]}, np.random.default_rng(0))
    assert row["dummies|1"] == pytest.approx(1, abs=0.15)
    assert row["EB|1"] < 0.85 * row["dummies|1"]
    assert row["EB|0.01"] > 0.9 * row["dummies|0.01"]


@pytest.mark.parametrize(
    ("dummies", "words"), [(0.09, "but not three"), (0.2, "dummies too")], ids=["wins", "loses"]
)
def test_the_headline_says_whether_the_rival_wins(dummies, words):
    effects = pd.DataFrame({"EB rmse": [0.1], "OLS rmse": 1.0, "dummies rmse": dummies})
    wider = pd.DataFrame({"EB|0.3": [0.28], "dummies|0.3": 0.3})
    found = rival_measures(effects, wider, SMALL)
    assert words in found["rival_in_brief"].finding
    assert "it wins 1 of 1 draws" in found["rival"].finding


def test_grouped_fixed_effects_reach_the_best_of_all_partitions():
    rng = np.random.default_rng(0)
    regressors = rng.standard_normal((8, 3, 1))
    outcome = 0.5 * regressors[..., 0] + rng.standard_normal((8, 3))
    partitions = [np.array([0, *rest]) for rest in product((0, 1), repeat=7) if any(rest)]
    lowest = min(given_groups(outcome, regressors, groups).sum_of_squares for groups in partitions)
    best = local_minima(outcome, regressors, 2, 10, rng)[0]
    assert best.sum_of_squares == pytest.approx(lowest)
    design = np.column_stack([regressors.ravel(), np.kron(np.eye(2)[best.groups], np.eye(3))])
    slopes, squares, *_ = np.linalg.lstsq(design, outcome.ravel())
    assert (best.slopes[0], best.sum_of_squares) == pytest.approx((slopes[0], squares[0]))


def test_a_cell_is_shaded_by_its_share_of_links():
    rows, columns = np.nonzero(np.random.default_rng(0).random((200, 200)) < 0.05)
    links = pd.DataFrame({"row": rows, "column": columns})
    assert link_shares(links, 0, 200, 7).mean() == pytest.approx(0.05, abs=0.005)
    assert link_shares(links, 50, 60, 10).sum() == np.sum((rows // 10 == 5) & (columns // 10 == 5))
