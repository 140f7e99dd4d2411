"""Effects that drift: against dense formulas, a known truth, and real seasons."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from typer.testing import CliRunner

from benchmarks.shrink_drift import simulate
from latentecon import InputError, shrink
from latentecon.cli.app import app
from latentecon.errors import AssumptionWarning, DataWarning, IdentificationWarning
from latentecon.shrinkage.drift.cells import Cells
from latentecon.shrinkage.drift.effects import predict_effects
from latentecon.shrinkage.drift.fit import DriftFit, fit_drift
from latentecon.shrinkage.drift.kalman import Process, Timeline

pytestmark = pytest.mark.filterwarnings("error")


def fit(rows, **options):
    return shrink(rows, "x", **{"unit": "unit", "occasion": "year", "drift": True} | options)


def as_cells(rows):
    timeline = Timeline(rows["unit"].to_numpy(), rows["year"].to_numpy(float))
    values, noise = rows["x"].to_numpy(), rows["se"].to_numpy() ** 2
    years = pd.Index(np.unique(rows["year"]))
    return Cells(
        timeline, rows["year"].to_numpy(), years, values, 1 / noise, noise, "normal", 0 * noise, False, False
    )


def covariance(process, times, others):
    return process.lasting + process.fading * process.persistence ** np.abs(np.subtract.outer(times, others))


@pytest.fixture(scope="module")
def small():
    rows = simulate(np.random.default_rng(0), 60, 7, kind="estimates", seen=0.6)[0]
    return rows.assign(unit=pd.factorize(rows["unit"])[0])


def test_the_predictions_are_those_of_the_dense_formula(small):
    process, cells = Process(0.01, 0.02, 0.004, 0.6), as_cells(small)
    known = DriftFit(
        cells, np.ones((1, len(small))), 1, np.array([0.05]), np.zeros((1, 1)), process, [process], 9, True
    )
    expected = {"own": [], "leave_out": [], "average": [], "forecast": []}
    for _, own in small.groupby("unit"):
        times, errors = own["year"].to_numpy(), np.diag(own["se"] ** 2 + process.shock)
        residuals, every = own["x"].to_numpy() - 0.05, np.arange(len(own))
        targets = [("own", times[[j]], every) for j in every]
        targets += [("leave_out", times[[j]], np.delete(every, j)) for j in every]
        for name, when, used in [*targets, ("average", times, every), ("forecast", [7], every)]:
            with_target = covariance(process, when, times[used]).mean(axis=0)
            weights = np.linalg.solve(
                (covariance(process, times, times) + errors)[np.ix_(used, used)], with_target
            )
            variance = covariance(process, when, when).mean() - weights @ with_target
            expected[name].append((0.05 + weights @ residuals[used], np.sqrt(variance)))
    for name, found in predict_effects(known).items():
        np.testing.assert_allclose(np.column_stack(found), expected[name], atol=1e-12)


def test_the_error_in_the_mean_adds_what_the_dense_formula_says(small):
    process, ones = Process(0.01, 0.02, 0.004, 0.6), np.ones((1, len(small)))
    known, estimated = (
        predict_effects(
            DriftFit(as_cells(small), ones, 1, np.zeros(1), np.full((1, 1), v), process, [process], 9, True)
        )
        for v in (0.0, 0.3)
    )
    own = small[small["unit"] == 0]
    times = own["year"].to_numpy()
    matrix = covariance(process, times, times) + np.diag(own["se"] ** 2 + process.shock)
    left = 1 - np.linalg.solve(matrix, covariance(process, times, [7])).sum()
    assert estimated["forecast"][1][0] ** 2 - known["forecast"][1][0] ** 2 == pytest.approx(0.3 * left**2)


def test_the_estimate_maximises_the_dense_restricted_likelihood(small):
    units, times, values = (small[name].to_numpy() for name in ("unit", "year", "x"))

    def loss(point):
        process = Process(*point[:3] / 100, point[3])
        matrix = covariance(process, times, times) * (units[:, None] == units)
        matrix += np.diag(small["se"] ** 2 + process.shock)
        on_values, on_ones = np.linalg.solve(matrix, np.column_stack([values, np.ones(len(values))])).T
        squares = values @ on_values - on_values.sum() ** 2 / on_ones.sum()
        return (np.linalg.slogdet(matrix)[1] + np.log(on_ones.sum()) + squares) / 2

    best = minimize(loss, [1, 1, 0.5, 0.5], bounds=[(0, 9)] * 3 + [(0.2, 0.99)])
    found = fit_drift(as_cells(small), np.ones((units.max() + 1, 1))).process
    assert loss(np.array(found) * [100, 100, 100, 1]) < best.fun + 0.02


@pytest.mark.parametrize("kind", ["rows", "estimates", "binomial", "poisson"])
def test_intervals_cover_and_leave_out_effects_are_unbiased(kind):
    rows, options, theta = simulate(np.random.default_rng(1), 2000, kind=kind)
    found = pickle.loads(pickle.dumps(fit(rows, **options)))
    own, left_out, coming = found.occasion_effects(), found.occasion_effects(leave_out=True), found.forecast()
    truth = pd.Series(
        theta[own.index.get_level_values("unit"), own.index.get_level_values("year")], own.index
    )
    averages = truth.groupby("unit").mean()
    pairs = [
        (own, truth),
        (left_out, truth),
        (coming, theta[coming.index, -1]),
        (found.effect_intervals(), averages),
    ]
    for limits, true in pairs:
        assert 0.92 < ((limits["lower"] < true) & (true < limits["upper"])).mean() < 0.975
    assert truth.cov(left_out["effect"]) / left_out["effect"].var() == pytest.approx(1, abs=0.07)
    assert found.autocovariance[2] == pytest.approx(
        np.cov(theta[:, 2:].ravel(), theta[:, :-2].ravel())[0, 1], rel=0.1
    )
    pd.testing.assert_series_equal(found.effects, own["effect"].groupby("unit").mean(), atol=1e-9)


def test_the_choices_give_the_same_fit_and_the_years_are_netted_out_or_left_in():
    rows, options, _ = simulate(np.random.default_rng(2), 300, kind="estimates")
    rows["x"] += 0.1 * rows["year"]
    netted, left_in = fit(rows, **options), fit(rows, net_of_occasions=False, **options)
    assert netted.choices["net_of_occasions"]
    assert netted.netted_out.diff().mean() == pytest.approx(0.1, abs=0.01)
    assert not left_in.netted_out.any()
    on_scale = netted.forecast()["effect"] + netted.netted_out.iloc[-1]
    np.testing.assert_allclose(left_in.forecast()["effect"], on_scale, atol=0.002)
    for each in (netted, left_in):
        again = shrink(rows, "x", unit="unit", occasion="year", **options, **each.choices)
        pd.testing.assert_frame_equal(again.forecast(), each.forecast(), check_exact=True)


def test_covariates_of_units_and_of_rows_and_clusters():
    rng = np.random.default_rng(3)
    rows = simulate(rng, 400, sizes=(3, 9))[0]
    rows = rows.assign(
        z=rng.normal(size=400)[rows["unit"]], age=rng.normal(size=len(rows)), school=rows["unit"] % 40
    )
    rows["x"] += 0.3 * rows["z"] + 0.2 * rows["age"]
    found = fit(rows, covariates="z", measurement_covariates="age", cluster="school")
    assert abs(found.params["z"] - 0.3) < 3 * found.std_errors["z"] < 0.05
    assert found.measurement_params["age"] == pytest.approx(0.2, abs=0.02)
    assert found.forecast()["effect"].corr(rows.groupby("unit")["z"].first()) > 0.9
    assert found.prior_sd == pytest.approx(0.02**0.5, abs=0.03)


SPELLINGS = {
    "biennial": lambda year: 2000 + 2 * year,
    "text": lambda year: "wave " + (year + 7).astype(str),
    "school years": lambda year: (2001 + year).astype(str) + "/" + (2002 + year).astype(str),
    "months": lambda year: pd.to_datetime({"year": 2020, "month": year + 1, "day": 1}),
    "periods": lambda year: pd.PeriodIndex.from_ordinals(year, freq="Q"),
    "ordered": lambda year: pd.Categorical.from_codes(year, list("gfedcba"), ordered=True),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_times_may_be_spelt_in_any_way_and_rows_come_in_any_order(small, spelling):
    other = small.assign(year=SPELLINGS[spelling](small["year"]))[::-1]
    found, expected = (fit(rows, standard_error="se").occasion_effects(True) for rows in (other, small))
    np.testing.assert_allclose(found, expected, atol=1e-9)


def test_a_year_that_no_unit_has_counts_as_a_gap(small):
    with pytest.warns(DataWarning, match="between 2 and 4, which count as 2 steps"):
        assert len(fit(small[small["year"] != 3], standard_error="se").autocovariance) == 7


def test_a_code_for_a_missing_value_is_named_and_a_constant_is_refused(small):
    with pytest.warns(AssumptionWarning, match="Unit 0 has a mean of -99"):
        fit(small.assign(x=small["x"].mask(small.index == 0, -99)), standard_error="se")
    with pytest.raises(InputError, match="the same in every row"):
        fit(small.assign(x=1.0), standard_error="se")


def test_units_that_are_all_alike_are_not_ranked(small):
    rows = small.assign(x=np.random.default_rng(4).normal(0, small["se"]))
    with pytest.warns(IdentificationWarning, match="Do not rank"):
        assert np.isfinite(fit(rows, standard_error="se").forecast()).all(axis=None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"occasion": None}, "needs the columns"),
        ({"occasion": "room"}, "a time that the units share"),
        ({"occasion": "half"}, "three or more"),
        ({"weights": "size"}, "does not take weights"),
        ({"drift": "yes"}, "True or False"),
    ],
    ids=["no occasion", "classes", "two occasions", "weights", "a word"],
)
def test_what_drift_cannot_do_is_refused(small, options, message):
    rows = small.assign(room=np.arange(len(small)), half=small["year"] > 3)
    with pytest.raises(InputError, match=message):
        fit(rows, standard_error="se", **options)


def test_a_fit_without_drift_has_no_forecast_and_one_with_it_has_more_tables(small):
    with pytest.raises(InputError, match="drift=True"):
        fit(small, standard_error="se", drift=False).forecast()
    found = fit(small, standard_error="se")
    assert {"occasions", "forecast", "autocovariance"} < set(found.tables())
    assert "correlate at" in str(found.summary())
    assert found.plot().axes


def test_the_command_writes_the_same_forecasts(small, tmp_path):
    small.assign(year=small["year"] + 7).to_csv(tmp_path / "classes.csv", index=False)
    flags = [
        "--unit",
        "unit",
        "--measurement",
        "x",
        "--standard-error",
        "se",
        "--occasion",
        "year",
        "--drift",
        "--out",
    ]
    run = CliRunner().invoke(app, ["shrink", str(tmp_path / "classes.csv"), *flags, str(tmp_path / "out")])
    assert run.exit_code == 0, run.output
    written = pd.read_csv(tmp_path / "out/forecast.csv", index_col="unit")
    np.testing.assert_allclose(written, fit(small, standard_error="se").forecast(), atol=1e-6)
    assert len(pd.read_csv(tmp_path / "out/occasions.csv")) == len(small)


def test_it_forecasts_strikeouts_better_than_constant_effects(reference_data):
    seasons = pd.read_csv(reference_data("reference/pitchers.csv"))
    past, options = (
        seasons.query("2009 <= year <= 2018"),
        {"likelihood": "binomial", "trials": "batters_faced"},
    )
    coming = seasons[(seasons["year"] == 2019) & seasons["pitcher"].isin(past["pitcher"])].set_index(
        "pitcher"
    )
    rates = coming["strikeouts"] / coming["batters_faced"]
    noise = (rates * (1 - rates) / (coming["batters_faced"] - 1)).mean()
    ours = shrink(past, "strikeouts", unit="pitcher", occasion="year", drift=True, **options).forecast()[
        "effect"
    ]
    totals = past.groupby("pitcher").sum()
    static = shrink(totals, "strikeouts", **options).effects
    assert ((rates - ours) ** 2).mean() - noise < 0.9 * (((rates - static) ** 2).mean() - noise)
    assert 0.85 < rates.cov(ours) / ours[rates.index].var() < 1.15


def test_sizes_that_predict_theta_draw_a_warning_whose_cure_works():
    rng, unit = np.random.default_rng(0), np.arange(2000) // 4
    log_size = rng.uniform(0, 5, 500)
    theta = rng.normal(0.1 * log_size, 0.1)[unit]
    rows = pd.DataFrame({"unit": unit, "year": np.arange(2000) % 4, "log_size": log_size[unit]})
    rows["se"] = np.exp(-rows["log_size"] / 2)
    rows["x"] = rng.normal(theta, rows["se"])
    with pytest.warns(AssumptionWarning, match="small units' effects and forecasts are too high"):
        plain = fit(rows, standard_error="se")
    assert "Larger units" in plain.summary()
    cured = fit(rows, standard_error="se", covariates="log_size")
    errors = [(each.forecast()["effect"] - theta[::4])[log_size < 1].mean() for each in (plain, cured)]
    assert errors[0] > 0.15 and abs(errors[1]) < 0.05
    fit(rows, standard_error="se", follow_precision=False)


def test_rare_events_are_tested_as_counts_and_their_intervals_stay_in_range():
    rng, unit = np.random.default_rng(0), np.arange(4000) // 4
    theta = np.where(np.arange(1000) < 900, 1, 4)
    rows = pd.DataFrame({"unit": unit, "year": np.arange(4000) % 4})
    rows["e"] = np.exp(rng.uniform(-3, 1, 1000))[unit] * rng.uniform(0.1, 1.9, 4000)
    result = fit(rows.assign(x=rng.poisson(rows["e"] * theta[unit])), likelihood="poisson", exposure="e")
    is_found = pickle.loads(pickle.dumps(result)).qvalues(1, "greater") <= 0.05
    assert is_found.sum() > 15 and np.mean(theta[is_found] == 1) < 0.08
    assert result.effect_intervals()["lower"].min() == 0
