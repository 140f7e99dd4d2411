from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from latentecon.errors import InputError
from latentecon.replication.acquire.democracy import read_democracy
from latentecon.replication.network_eb import effects
from latentecon.replication.network_eb.application import balanced_sample, fit_application, least_squares
from latentecon.replication.network_eb.comparisons import application_comparisons, effects_comparisons
from latentecon.replication.network_eb.config import Application, Simulation
from latentecon.replication.network_eb.countries import country_network, read_countries
from latentecon.replication.network_eb.matching import relabel
from latentecon.replication.network_eb.stand_in import simulate_democracy
from latentecon.replication.scoring.comparisons import read_printed
from latentecon.replication.scoring.scorecard import read_tolerances, score_paper

RESOURCES = Path(__file__).parents[2] / "resources/network_eb"
PRINTED, COUNTRIES = read_printed(RESOURCES / "printed.csv"), read_countries(RESOURCES / "countries.csv")


def verdicts(comparisons):
    scores = score_paper(
        "network_eb", PRINTED, list(comparisons), read_tolerances(RESOURCES / "tolerances.yaml"), 500
    )
    return {score.cell: score.verdict for score in scores}


def test_every_printed_result_is_listed():
    counts = Counter(exhibit for exhibit, _ in PRINTED)
    assert counts == {"table1": 3, "table2": 10, "table3": 90, "table4": 56, "text": 2}


def test_labels_are_matched_one_to_one():
    assert relabel([2, 2, 0, 0, 1, 0], [0, 0, 1, 1, 2, 2]).tolist() == [0, 0, 1, 1, 2, 1]


def test_hubs_influence_their_partners():
    network = country_network(COUNTRIES, "outward")
    assert network.loc["Japan", "United States"] == network.loc["India", "United Kingdom"] == 1
    assert network.loc["United States", "Japan"] == network.loc["Brazil", "United Kingdom"] == 0
    assert country_network(COUNTRIES, "inward").equals(network.T)


@pytest.mark.parametrize(
    ("name", "terms"), [("pooled", "0"), ("intercept", "1"), ("two_way", "C(year) + C(country)")]
)
def test_slopes_equal_statsmodels(name, terms):
    sample = balanced_sample(simulate_democracy(COUNTRIES, 0), COUNTRIES)
    fit = smf.ols(f"democracy ~ Q('lagged democracy') + Q('lagged income') + {terms}", sample).fit()
    np.testing.assert_allclose(least_squares(sample, name), fit.params[-2:], atol=1e-9)


def test_the_log_of_log_income_equals_statsmodels():
    sample = balanced_sample(simulate_democracy(COUNTRIES, 0), COUNTRIES)
    fit = smf.ols("democracy ~ Q('lagged democracy') + np.log(Q('lagged income')) + 0", sample).fit()
    np.testing.assert_allclose(least_squares(sample, "log_of_log"), fit.params, atol=1e-9)
    with pytest.raises(InputError, match="log income of 0 or less"):
        least_squares(sample.assign(**{"lagged income": 0.0}), "log_of_log")


def test_a_panel_with_a_hole_is_refused():
    panel = simulate_democracy(COUNTRIES, 0).query("country != 'Chad' or year != 1965")
    with pytest.raises(InputError, match="Chad in 1970"):
        balanced_sample(panel, COUNTRIES)


def test_table_4_follows_from_pooled_slopes_and_not_from_the_printed_ones(reference_data):
    sample = balanced_sample(read_democracy(reference_data("5yearpanel.dta")), COUNTRIES)
    pooled, given = (
        fit_application(sample, COUNTRIES, Application(slopes=slopes).model_dump(mode="json"), 0)
        for slopes in ("pooled", (0.801, 0.056))
    )
    means = [cell for cell in pooled["cells"] if cell.startswith("mean")]
    assert max(abs(pooled["cells"][cell] - float(PRINTED["table4", cell])) for cell in means) < 0.02
    found = verdicts(application_comparisons(given, "real"))
    assert {found[cell] for cell in means} == {"differs"}
    assert found["lagged income"] == "not checked"


def test_a_wrong_estimator_turns_verdicts_to_differs(monkeypatch):
    design = Simulation().model_dump(mode="json")

    def scored():
        rows = pd.DataFrame([effects.replicate(design, np.random.default_rng(seed)) for seed in range(6)])
        return verdicts(effects_comparisons(rows, design, "rmse"))

    assert scored()["mu1 mean"] == "match"
    # An estimator that forgets the peers credits their effects to the node itself.
    model = effects.NetworkEB
    monkeypatch.setattr(effects, "NetworkEB", lambda y, adjacency, x: model(y, 0 * adjacency, x))
    wrong = scored()
    assert {wrong[cell] for cell in ("mu1 mean", "EB mean", "OLS mean")} == {"differs"}
