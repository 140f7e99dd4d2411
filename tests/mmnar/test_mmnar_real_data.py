"""Known answers on other people's data, and the figure of the firms."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

from latentecon.data.panel import read_panel
from latentecon.data.prices import read_prices
from latentecon.mmnar import MMNAR, log_volatility
from latentecon.replication.mmnar.config import Config
from latentecon.replication.mmnar.extensions.figure_simplex import simplex
from latentecon.replication.mmnar.sectors import UNLISTED, read_sectors
from latentecon.replication.mmnar.stand_in import simulate_prices

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")

RESOURCES = Path(__file__).parents[2] / "resources"
SECTORS = RESOURCES / "mmnar/sectors.yaml"


def test_diebold_and_yilmaz_total(reference_data):
    panel = pd.read_csv(reference_data("reference/dy2012.csv"))
    assert MMNAR(panel).fit(2, lags=4).connectedness(10).total == pytest.approx(12.59, abs=0.005)


def test_the_firms_fall_into_sectors_and_their_placebo_into_nothing(reference_data):
    sectors = pd.read_csv(reference_data("reference/sectors.csv"), index_col="ticker")["sector"]
    panel = log_volatility(read_prices(reference_data("prices.csv.gz")))
    result = MMNAR(panel).fit(3, recipe="recommended")
    assert (result.network, result.groups_hold) == ("shocks", True)
    assert result.replicability >= 0.85
    assert adjusted_rand_score(sectors, result.groups[sectors.index]) >= 0.7
    assert MMNAR(panel).fit(3).groups_hold is False

    rng = np.random.default_rng(0)
    rotated = panel.apply(lambda series: np.roll(series, rng.integers(len(series))))
    assert MMNAR(rotated).fit(None, recipe="recommended").groups_hold is False


@pytest.mark.parametrize(
    ("name", "incomplete", "kin"),
    [
        ("fred_md.csv", "drop", ["INDPRO PAYEMS UNRATE", "FEDFUNDS GS1 GS10", "CPIAUCSL PCEPI OILPRICEx"]),
        ("49_Industry_Portfolios.CSV", "trim", ["Hardw Chips Autos", "Food Drugs Util", "Gold Coal Oil"]),
    ],
)
def test_published_panels_have_their_familiar_groups(reference_data, name, incomplete, kin):
    panel = read_panel(reference_data(f"published/{name}"))
    result = MMNAR(panel, incomplete=incomplete).fit(None, recipe="recommended")
    assert result.groups_hold
    assert sorted(tuple(set(result.groups[names.split()])) for names in kin) == [(1,), (2,), (3,)]


def test_every_firm_has_a_sector_that_agrees_with_gics(reference_data):
    assert UNLISTED not in read_sectors(SECTORS, pd.Index(pd.read_csv(RESOURCES / "tickers.csv")["ticker"]))
    gics = pd.read_csv(reference_data("reference/sectors.csv"), index_col="ticker")["sector"]
    assert adjusted_rand_score(gics, read_sectors(SECTORS, gics.index)) == 1


def test_the_figure_draws_firms_without_a_sector():
    config = Config()
    reading = config.application.model_dump(mode="json") | config.estimator.model_dump(mode="json")
    drawing = simplex(simulate_prices(["JPM", "BAC", "O", *"UWXYZ"], 0), SECTORS, reading, 0)
    for axes in drawing.figure.axes:
        drawn = {points.get_label(): len(points.get_offsets()) for points in axes.collections}
        assert drawn == {"Banks": 2, "Real estate": 1, UNLISTED: 5}
    assert "ours" in drawing.notes
