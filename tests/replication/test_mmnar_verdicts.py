"""The twins of the firms, the positive controls, and the other evidence behind mmnar's verdicts."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from latentecon.mmnar import MMNAR
from latentecon.replication.config import Config
from latentecon.replication.mmnar import claims, recovery
from latentecon.replication.mmnar.application import build_model
from latentecon.replication.mmnar.cells import AS_PRINTED, NOISE, PURE, ROTATED
from latentecon.replication.mmnar.designs import draw_memberships
from latentecon.replication.mmnar.figures_matrices import tile_means
from latentecon.replication.mmnar.losses import guessing_finding
from latentecon.replication.mmnar.own_test import beside_twins, fit_on_shocks, mixed_counts
from latentecon.replication.mmnar.printed import printed_memberships
from latentecon.replication.mmnar.stand_in import simulate_prices
from latentecon.replication.mmnar.table_own_test import exceeds_pure, falls_short_of_table2
from latentecon.replication.mmnar.twins import (
    Twins,
    count_mixed,
    draw_lags,
    fit_loadings,
    mixed_in_twin,
    with_lags,
)
from latentecon.replication.paths import module_file
from latentecon.replication.runner.imports import library_files
from latentecon.replication.scoring.comparisons import read_printed
from tests.replication.test_conclusions import judged

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")

PRINTED = read_printed(Path(__file__).parents[2] / "resources/mmnar/printed.csv")
TABLE2 = printed_memberships(PRINTED)
SAMPLE = Config().mmnar.application.model_dump(mode="json")
# A smaller world: 45 firms with unequal loadings, of which two thirds are mixed in its table.
PURE_FIRMS = np.eye(3)[np.arange(45) % 3]
MIXED_FIRMS = np.vstack([PURE_FIRMS[:15], (PURE_FIRMS + np.roll(PURE_FIRMS, 1, axis=1))[15:] / 2])
WORLD = Twins(np.linspace(0.3, 0.45, 45), np.linspace(0.7, 0.5, 45), PURE_FIRMS, 1000)


def panel_of(memberships):
    return WORLD.draw(memberships, np.random.default_rng(0)).astype(float)


def test_the_loadings_of_a_pure_panel_are_recovered():
    implied = np.outer(WORLD.market, WORLD.market) + np.outer(WORLD.group, WORLD.group) * (
        PURE_FIRMS @ PURE_FIRMS.T
    )
    np.fill_diagonal(implied, 1)
    np.testing.assert_allclose(np.corrcoef(panel_of(PURE_FIRMS).T), implied, atol=0.12)
    np.testing.assert_allclose(fit_loadings(implied, PURE_FIRMS), [WORLD.market, WORLD.group], atol=0.01)


def test_a_twin_counts_as_the_whole_fit_would():
    panel = panel_of(MIXED_FIRMS)
    assert mixed_in_twin(panel, 3, 0) == count_mixed(fit_on_shocks(MMNAR(panel), 0).memberships) == 30


@pytest.mark.parametrize("is_true", [True, False], ids=["table 2 true", "all pure"])
def test_the_twins_tell_firms_that_follow_table_2_from_pure_ones(is_true):
    truth = TABLE2.to_numpy() if is_true else np.eye(3)[np.arange(98) % 3]
    world = Twins(np.linspace(0.3, 0.45, 98), np.linspace(0.7, 0.5, 98), truth, 1000)
    fit = fit_on_shocks(MMNAR(world.draw(truth, np.random.default_rng(0)).astype(float)), 0)
    counts = mixed_counts(fit, Twins.of(fit), TABLE2.to_numpy(), 0, 5)
    assert exceeds_pure(counts, counts["real"]) == is_true
    assert falls_short_of_table2(counts) != is_true


def test_a_twin_with_lags_counts_as_the_whole_fit_would_and_hides_their_mixing():
    shocks, phi = panel_of(PURE_FIRMS), draw_lags(MIXED_FIRMS, np.random.default_rng(0))
    whole = count_mixed(fit_on_shocks(MMNAR(with_lags(shocks, phi)), 0).memberships)
    assert mixed_in_twin(shocks, 3, 0, phi) == pytest.approx(whole, abs=3)
    assert whole < 15  # of the 30 firms that are mixed in the lags


@pytest.mark.parametrize(
    ("real", "in_lags", "label"),
    [
        (67, 66, "holds"),
        (47, 66, "no evidence"),
        (10, 66, "does not hold"),
        (47, 48, "these data cannot tell"),
        (10, 48, "these data cannot tell"),
    ],
)
def test_the_verdict_on_mixing_has_the_power_to_see_table_2_in_the_lags(real, in_lags, label):
    counts = {"real": real, "pure": [44, 50] * 20, "table2": [62, 70] * 20, "lags": [in_lags] * 40}
    test = {"pvalues": dict.fromkeys(range(98), 0.01), "mixed": counts, "mixed with four groups": counts}
    measures = claims.twin_measures(test | {"captured": counts | {"many": [0] * 40}}, SAMPLE, "real")
    claim = judged("mmnar", measures)["substantial"]
    assert (claim.label, claim.power) == (label, in_lags > 50)
    fit = {"firms": TABLE2.index, "memberships": TABLE2, "placebos": {NOISE: [TABLE2]}}
    measures = claims.with_mixing_findings({"mixed": measures["substantial"]}, fit, test, PRINTED)
    assert measures["mixing_headline"].finding.endswith("83 of 98 series of random noise")
    assert "flags" not in measures["mixing_in_brief"].finding


@pytest.mark.parametrize(("n_groups", "verdict"), [(3, "holds"), (15, "does not hold")])
def test_three_groups_suffice_only_if_there_are_few(n_groups, verdict):
    model = MMNAR(panel_of(np.eye(n_groups)[np.arange(45) % n_groups]))
    test = beside_twins(model, MIXED_FIRMS, 0, 2) | {"pvalues": range(45)}
    test["captured"] |= {
        kind: test["captured"][kind] * 20 for kind in ("many", "table2")
    }  # a verdict needs 40
    assert judged("mmnar", claims.twin_measures(test, SAMPLE, "real"))["few_groups"].verdict == verdict


@pytest.mark.parametrize("sees_table2", [True, False], ids=["powerful", "blind"])
def test_a_miss_counts_against_the_paper_only_if_its_method_would_see_table_2(sees_table2):
    even = np.full((98, 3), 1 / 3)
    placebos = dict.fromkeys((NOISE, ROTATED, PURE), [even] * 40)
    placebos[AS_PRINTED] = [TABLE2.to_numpy() if sees_table2 else even] * 40
    fit = {"firms": list(TABLE2.index), "memberships": even, "draws": [even], "spectral_radius": 0.9}
    claim = judged(
        "mmnar", claims.application_measures(fit | {"placebos": placebos}, TABLE2, SAMPLE, "real")
    )["named_pure"]
    assert (claim.label, claim.power) == (
        ("does not hold", 1) if sees_table2 else ("these data cannot tell", 0)
    )


@pytest.mark.parametrize(
    ("errors", "losses", "label"),
    [
        ([1, 2, 3], [1, 2, 3], "holds"),
        ([1, 1, 1], [1, 2, 3], "does not hold, fragile"),
        ([1, 3, 2], [1, 1, 1], "does not hold"),
    ],
    ids=["error rises", "only the blocks fade", "one step falls"],
)
def test_recovery_worsens_across_figure_2_only_if_it_does_at_each_step(errors, losses, label):
    noise = np.random.default_rng(0).normal(0, 0.01, 20)
    rows = {}
    for k, n_pure in enumerate((100, 80, 60)):
        rows |= {f"error of Phi|{n_pure}": errors[k] + np.roll(noise, k), f"size of Phi|{n_pure}": 2}
        rows[f"loss in Figure 2|{n_pure}"] = losses[k] + np.roll(noise, k)
        rows[f"blocks|{n_pure}"] = 1 / losses[k] + np.roll(noise, k)
    assert judged("mmnar", claims.figure2_measures(pd.DataFrame(rows)))["figure2"].label == label


def test_guessing_a_third_has_its_closed_form_and_is_counted_by_cell():
    truth = draw_memberships({"n_groups": 3, "n_units": 120, "n_pure": 30}, np.random.default_rng(0))
    guess = recovery.loss_of_guessing(truth)
    assert guess == pytest.approx((30 * 2 / 3 + 90 / 6) / 120)
    rows = pd.DataFrame({"design": ["a", "b"], "guess": guess, "loss_1": [0.4, 0.3], "loss_2": [0.35, 0.1]})
    assert "in 3 of the 4 cells" in guessing_finding(rows)
    assert "in none of the 4 cells" in guessing_finding(rows.assign(guess=1))


def test_table_1s_simulation_depends_on_no_rolling_or_mixing_code():
    files = library_files(module_file("latentecon.replication.mmnar.recovery"))
    assert any(file.endswith("paper.py") for file in files)
    assert not [file for file in files if {"rolling", "mixing"} & set(Path(file).parts[-3:])]


def test_a_tile_is_a_mean_within_one_pair_of_memberships():
    position = np.repeat([0, 0.5, 1], [13, 4, 7])
    edges, means = tile_means(
        SimpleNamespace(position=position, entries=np.add.outer(position, 10 * position))
    )
    assert list(edges) == [0, 6, 13, 17, 24]
    np.testing.assert_allclose(means, np.add.outer([0, 0, 0.5, 1], [0, 0, 5, 10]))


def test_the_note_on_flat_bars_lists_their_days_once():
    bars = simulate_prices(list("ABCD"), 0)
    bars.loc[40, "high"] = bars.loc[40, "low"]
    note = build_model(bars, SAMPLE)[1]
    assert note.count(f"{bars.loc[40, 'date']:%Y-%m-%d}") == 1
    assert note.endswith("on the same days.")
