"""The verdicts on the democracy panel go both ways, and the tests behind them do what they say."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import linalg, stats

from latentecon.replication.acquire.democracy import read_democracy
from latentecon.replication.network_eb import allies, claims, claims_blocs
from latentecon.replication.network_eb.application import (
    allies_panel,
    balanced_sample,
    fit_application,
    reconstruct,
)
from latentecon.replication.network_eb.claims_blocs import bloc_measures, narrowing_measures, width_measures
from latentecon.replication.network_eb.claims_spillovers import (
    convergence_measure,
    identification_measures,
    peer_measure,
)
from latentecon.replication.network_eb.config import Application
from latentecon.replication.network_eb.countries import country_network, read_countries
from latentecon.replication.network_eb.extensions.countries import country_effects
from latentecon.replication.network_eb.names import BLOCS, PARAMETERS, YEARS, year_cell
from latentecon.replication.network_eb.spillovers import Blocs
from latentecon.replication.network_eb.spreads import Spreads
from latentecon.replication.network_eb.table4_control import table4_of
from latentecon.replication.network_eb.trends import rank_correlations
from latentecon.replication.scoring.claims import Measure, judge_claims
from latentecon.replication.scoring.comparisons import read_printed

RESOURCES = Path(__file__).parents[2] / "resources/network_eb"
COUNTRIES, PRINTED = read_countries(RESOURCES / "countries.csv"), read_printed(RESOURCES / "printed.csv")
LINKS, CODES = country_network(COUNTRIES, "outward"), COUNTRIES["bloc"].map(BLOCS.index).to_numpy()
UNMEASURED = {
    entry["key"]: Measure(np.nan) for entry in yaml.safe_load((RESOURCES / "claims.yaml").read_bytes())
}
NOISE = np.random.default_rng(0).standard_normal((90, 7))
CANNOT_TELL = "these data cannot tell"


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    monkeypatch.setattr(claims_blocs, "N_DEALS", 200)
    monkeypatch.setattr(claims_blocs, "N_CONTROLS", 100)


def judged(measures):
    return {
        c.key: c for c in judge_claims("network_eb", RESOURCES / "claims.yaml", UNMEASURED | measures, 500)
    }


def made_up_fit(residuals, democracy=None):
    """By default the level of democracy has nothing to do with the blocs."""
    democracy = np.random.default_rng(1).random((90, 8)) if democracy is None else democracy
    tables = reconstruct(pd.DataFrame(residuals, COUNTRIES.index, YEARS), COUNTRIES["bloc"])
    cells = {year_cell(what, b, t): tables[what][b][t] for what in PARAMETERS for b in BLOCS for t in YEARS}
    given = {"by_country": residuals, "democracy": democracy, "cells": cells, "links": LINKS, "seed": 0}
    return given | {"groups": COUNTRIES["bloc"].to_dict(), "settings": {"noise_variance": None}}


@pytest.mark.parametrize("linked", [True, False], ids=["linked", "unlinked"])
def test_the_restricted_likelihood_is_the_density_of_the_contrasts(linked):
    blocs = Blocs.of(made_up_fit(NOISE))
    exposure, year = blocs.exposure if linked else np.eye(90), blocs.residuals[:, 0]
    variances = pd.Series(np.linalg.solve(exposure, year)).groupby(blocs.codes).transform("var").to_numpy()
    contrasts = linalg.null_space((exposure @ np.eye(4)[blocs.codes]).T).T
    covariance = contrasts @ exposure * variances @ exposure.T @ contrasts.T
    expected = stats.multivariate_normal(cov=covariance).logpdf(contrasts @ year)
    assert blocs.loglik(blocs.residuals, linked=linked)[0] == pytest.approx(expected)


def test_on_cliques_every_coefficient_fits_alike():
    blocs = Blocs.of(made_up_fit(NOISE))
    assert np.ptp(blocs.as_cliques().profile(NOISE, np.array([-0.9, 0, 1, 5]))) < 1e-8
    assert "cannot identify" in identification_measures(blocs, "real")["identified_in_brief"].finding
    assert judged({"peer_effect": peer_measure(blocs, "real")})["peer_effect"].label == CANNOT_TELL


@pytest.mark.parametrize(("linked", "verdict"), [(True, "holds"), (False, "does not hold")], ids=["1", "0"])
def test_on_a_sparse_network_the_coefficient_is_found(linked, verdict):
    sparse = Blocs.of(made_up_fit(NOISE)).on_sparse_network()
    blocs = replace(sparse, residuals=sparse.exposure @ NOISE if linked else NOISE)
    claim = judged({"peer_effect": peer_measure(blocs, "real")})["peer_effect"]
    assert (claim.verdict, claim.power) == (verdict, 1)
    assert blocs.profile(blocs.residuals, np.array([0, 0.5, 1, 1.5])).argmax() == 2 * linked
    assert "carries information" in identification_measures(blocs, "real")["identified_in_brief"].finding


@pytest.mark.parametrize(("apart", "label"), [(1, "holds"), (0, CANNOT_TELL)], ids=["by bloc", "everywhere"])
def test_convergence_is_evidence_only_if_it_follows_the_blocs(apart, label):
    residuals = NOISE * np.linspace(2, 0.5, 7) + apart * np.outer(CODES, np.arange(7))
    measure = convergence_measure(Blocs.of(made_up_fit(residuals)), "real")
    assert judged({"spillovers": measure})["spillovers"].label == label


@pytest.mark.parametrize("wide", [[], [2], [3], [2, 3]], ids=["neither", "allies", "Third World", "both"])
def test_each_diverse_bloc_has_its_own_verdict(wide):
    residuals = NOISE * np.where(np.isin(CODES, wide), 2, 1)[:, None]
    found = judged(width_measures(made_up_fit(residuals), "real", PRINTED))
    assert [found[key].verdict for key in ("allies_wider", "third_world_wider")] == [
        "holds" if bloc in wide else "does not hold" for bloc in (2, 3)
    ]


def test_reaching_the_ceiling_is_not_mistaken_for_growing_alike():
    """More countries are at the top each year, where none moves. Below it they scatter a little more."""
    at_top = np.random.default_rng(2).random((90, 1)) < np.linspace(0, 1, 8)
    residuals = NOISE * ~at_top[:, :-1] * np.linspace(1, 1.3, 7)
    measure = narrowing_measures(made_up_fit(residuals, np.where(at_top, 1, 0.5)), "real")["diverse_narrow"]
    assert measure.other_readings[claims_blocs.UNADJUSTED] < 0 < measure.value


@pytest.mark.parametrize("sign", [1, -1], ids=["as claimed", "reversed"])
def test_steady_trends_are_confirmed_and_their_reverse_is_refuted_in_quiet_data(sign):
    time = sign * np.linspace(-1, 1, 7)
    found = judged(bloc_measures(made_up_fit(0.02 * NOISE + 0.1 * time), "real", PRINTED))
    for key in ("all_means_rise", "means_rise_steadily"):
        assert found[key].verdict == ("holds" if sign > 0 else "does not hold")
    found = judged(bloc_measures(made_up_fit(0.1 * NOISE * 3.0**-time), "real", PRINTED))
    for key in ("both_variances_fall", "allies_converge", "diverse_narrow"):
        assert (found[key].verdict == "holds") == (sign > 0)
        assert 0 < found[key].power <= 1


def test_the_positive_control_rebuilds_table_4_as_the_application_does():
    expected = reconstruct(pd.DataFrame(NOISE, COUNTRIES.index), COUNTRIES["bloc"])
    for found, what in zip(table4_of(Spreads.of(made_up_fit(NOISE)), None), PARAMETERS, strict=True):
        np.testing.assert_allclose(found, expected[what][list(BLOCS)])


def test_rank_correlations_are_spearmans():
    series = np.random.default_rng(0).integers(4, size=(7, 3)).astype(float)
    expected = [stats.spearmanr(np.arange(7), own).statistic for own in series.T]
    np.testing.assert_allclose(rank_correlations(series), expected)


def dynamic_panel(spillover, seed, n_draws=1):
    """From the model itself, with normal errors, and blocs that start far apart."""
    rng, weights = np.random.default_rng(seed), Blocs.of(made_up_fit(NOISE)).weights
    income, levels = rng.standard_normal((7, 1, 90)), rng.normal(0, 0.1, 90)
    years = [np.tile(0.3 * CODES + rng.normal(0, 0.2, 90), (n_draws, 1))]
    for own in income:
        lagged = 0.4 * years[-1] + spillover * years[-1] @ weights.T
        years.append(lagged + 0.05 * own + levels + rng.normal(0, 0.2, (n_draws, 90)))
    return allies.AlliesPanel(np.array(years), income, weights, CODES)


def test_the_allies_coefficient_is_least_squares_with_dummies():
    panel = dynamic_panel(0.3, 0)
    lag = panel.democracy[:-1, 0]
    columns = [each.ravel() for each in (lag @ panel.weights.T, lag, panel.income)]
    design = np.column_stack([*columns, np.tile(np.eye(90), (7, 1)), np.repeat(np.eye(7), 90, axis=0)])
    assert panel.spillover()[0] == pytest.approx(np.linalg.lstsq(design, panel.democracy[1:].ravel())[0][0])


def test_the_allies_test_keeps_its_level_and_sees_a_spillover():
    rng = np.random.default_rng(0)
    assert allies.rejection_rate(dynamic_panel(0, 1, 500), rng) < 0.09
    assert allies.rejection_rate(dynamic_panel(0.5, 1, 200), rng) > 0.5


def test_nickells_bias_is_undone():
    # Nickell's formula at T = 2 is a bias of -(1 + a) / 2.
    assert allies.without_nickell_bias(np.array([-0.25]), 2) == pytest.approx(0.5)
    assert allies.without_nickell_bias(np.array([0.5]), 1000) == pytest.approx(0.5015, abs=1e-4)


def test_what_the_democracy_data_show(reference_data):
    sample = balanced_sample(read_democracy(reference_data("5yearpanel.dta")), COUNTRIES)
    fit = fit_application(sample, COUNTRIES, Application().model_dump(mode="json"), 0)
    blocs, panel = Blocs.of(fit), allies_panel(sample, fit)
    found = judged(bloc_measures(fit, "real", PRINTED) | {"peer_effect": peer_measure(blocs, "real")})
    assert {found[key].label for key in ("peer_effect", "means_rise_steadily")} == {CANNOT_TELL}
    assert found["all_means_rise"].fragile
    assert "depends on the labels" in found["allies_converge"].fragile
    assert found["third_world_wider"].value < 0.1 < 0.3 < found["allies_wider"].value
    assert (blocs.n_crossing, np.count_nonzero(blocs.weights)) == (34, 3252)
    rng = np.random.default_rng(0)
    assert allies.pvalue(panel.without_first_year(), rng, 199) < 0.1 < 0.3 < allies.pvalue(panel, rng, 199)

    # What the claims files of earlier folders ask for keeps its values.
    earlier = claims.application_measures(fit, "real", PRINTED)
    counts = {
        "means_rise": 4,
        "variances_fall": 2,
        "diverse_group": 7,
        "diverse_converge": 2,
        "spillovers": 4,
    }
    assert {key: earlier[key].value for key in counts} == counts
    assert {"means_rise_steadily", "allies_converge"} < earlier.keys()
    assert len(claims.links_test(fit, "real")[1].draws) == 3


def test_the_countries_effects_give_back_the_residuals_or_the_blocs_means():
    fit = made_up_fit(NOISE) | {"by_country": 0.3 * NOISE[:, :1]}
    exposure = Blocs.of(fit).exposure
    np.testing.assert_allclose(exposure @ country_effects(fit, 1e-4), fit["by_country"], atol=0.01)
    assert len(np.unique(country_effects(fit, 1).round(8))) == len(BLOCS)
