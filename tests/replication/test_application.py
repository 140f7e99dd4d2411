"""The application of `network_eb`: the reconstruction, and the reading that stored configs hold."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from latentecon.replication.acquire.democracy import read_democracy
from latentecon.replication.config import validate_config
from latentecon.replication.network_eb.agreement import in_printed_rows
from latentecon.replication.network_eb.application import balanced_sample, fit_application, reconstruct
from latentecon.replication.network_eb.comparisons import application_comparisons
from latentecon.replication.network_eb.config import Application
from latentecon.replication.network_eb.countries import read_countries
from latentecon.replication.network_eb.tables_application import priors_table
from latentecon.replication.report.headline import results
from latentecon.replication.scoring.comparisons import read_printed
from latentecon.replication.scoring.scorecard import read_tolerances, score_paper

ROOT = Path(__file__).parents[2]
RESOURCES = ROOT / "resources/network_eb"
PRINTED, COUNTRIES = read_printed(RESOURCES / "printed.csv"), read_countries(RESOURCES / "countries.csv")


@pytest.fixture
def sample(reference_data):
    return balanced_sample(read_democracy(reference_data("5yearpanel.dta")), COUNTRIES)


def scored(fit):
    comparisons = list(application_comparisons(fit, "real", PRINTED))
    scores = score_paper(
        "network_eb", PRINTED, comparisons, read_tolerances(RESOURCES / "tolerances.yaml"), 500
    )
    return {score.cell: score for score in scores if score.data == "real"}


def test_the_reconstruction_by_hand():
    residuals = pd.DataFrame({1970: [1.0, 8.0, 3.0]}, ["a", "c", "b"])
    found = reconstruct(residuals, pd.Series({"a": "x", "b": "x", "c": "y"}))
    assert found["mean"].loc[1970].to_dict() == {"x": 1, "y": 4}
    assert found["variance"].loc[1970].to_dict() == pytest.approx({"x": (0 + 4) / 3, "y": 16 / 3})


def test_rows_are_matched_in_the_year_where_they_moved_and_no_other():
    cells = {cell: float(value) for (exhibit, cell), value in PRINTED.items() if exhibit == "table4"}
    cycle = {"NATO": "Arab League", "Arab League": "Third World", "Third World": "NATO"}
    moved = {
        f"{what} {to} 1975": cells[f"{what} {row} 1975"]
        for what in ("mean", "variance")
        for row, to in cycle.items()
    }
    found = in_printed_rows({"settings": {"noise_variance": None}, "cells": cells | moved}, PRINTED)
    assert found["cells"] == cells
    assert found["moved"] == {1975: cycle}


def test_the_default_reading_gives_the_slopes_and_table_4(sample):
    fit = fit_application(sample, COUNTRIES, Application().model_dump(mode="json"), 0)
    scores = scored(fit)
    for cell, slope in (("lagged democracy", 0.8013), ("lagged income", 0.0557)):
        assert scores[cell].reproduced == pytest.approx(slope, abs=5e-5)
        assert (scores[cell].verdict, scores[cell].calibrated) == ("match", True)
    means, variances = (
        np.array(
            [abs(s.reproduced - float(s.published)) for cell, s in scores.items() if cell.startswith(what)]
        )
        for what in ("mean", "variance")
    )
    assert means.max() < 0.004
    assert (variances < 0.0006).sum() >= 26
    assert not any(score.informative for score in scores.values() if score.exhibit == "table3")

    table = priors_table(fit, PRINTED, "real")
    shown = {value.cell: value.value for value in table.values()}
    assert all(shown[cell] == score.reproduced for cell, score in scores.items() if score.exhibit == "table4")
    assert [value for cell, value in shown.items() if cell.startswith("stated variance")] == [0] * 28
    assert "not the paper's likelihood" in table.notes


def test_a_stored_config_keeps_its_reading(sample):
    stored = validate_config(yaml.safe_load((ROOT / "tests/stored/config_v1.yaml").read_bytes()))
    scores = scored(
        fit_application(sample, COUNTRIES, stored.network_eb.application.model_dump(mode="json"), 2026)
    )
    assert [round(scores[cell].reproduced, 3) for cell in ("lagged democracy", "lagged income")] == [
        0.766,
        0.017,
    ]
    assert scores["mean US allies 1990"].reproduced == pytest.approx(0.056, abs=5e-4)
    verdicts = {result.result: result.verdict for result in results(scores.values())}
    assert verdicts["Table 4: group variances"] == "does not reproduce"
