"""The figures and the LaTeX tables of `shrink` show its numbers."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from latentecon import InputError, shrink
from latentecon.errors import IdentificationWarning

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def schools():
    rng = np.random.default_rng(0)
    errors, theta = rng.uniform(0.3, 1, 600), stats.norm.ppf((np.arange(600) + 0.5) / 600, 2)
    data = pd.DataFrame({"x": rng.normal(rng.permutation(theta), errors), "se": errors})
    return data.assign(name=[f"St_{j} & $" for j in range(600)])


@pytest.fixture(scope="module")
def fit(schools):
    return shrink(schools, "x", standard_error="se", unit="name")


def test_the_caterpillar_names_every_unit_or_those_at_the_ends(schools, fit):
    few = shrink(schools[:108], "x", standard_error="se", unit="name")
    names = [label.get_text().replace("\\", "") for label in few.plot().axes[0].get_xticklabels()]
    assert names == few.effects.sort_values(ascending=False).index.tolist()
    highest, lowest = (text.get_text().replace("\\", "") for text in fit.plot().axes[0].texts)
    assert highest.startswith(f"Highest: {fit.effects.idxmax()}") and fit.effects.idxmin() in lowest


def test_the_funnel_has_the_limits_of_chance(fit):
    points, _, low, high, *_ = fit.plot(0.9, kind="funnel").axes[0].lines
    assert points.get_xydata() == pytest.approx(np.column_stack([1 / fit.raw_std_errors, fit.raw_estimates]))
    assert (high.get_ydata() - low.get_ydata()) * low.get_xdata() == pytest.approx(2 * 1.645, abs=0.001)
    rng = np.random.default_rng(1)
    data = pd.DataFrame({"n": rng.integers(10, 400, 50)})
    counts = shrink(
        data.assign(x=rng.binomial(data["n"], rng.beta(2, 20, 50))), "x", likelihood="binomial", trials="n"
    )
    trials, shares = counts.plot(kind="funnel").axes[0].lines[3].get_data()
    exact = stats.binom.ppf(0.975, np.rint(trials), counts.effects.mean())
    assert shares * np.rint(trials) == pytest.approx(exact, abs=0.5)


def test_the_density_and_the_spread_are_those_of_theta(fit):
    grid, density = fit.plot(kind="density").axes[0].lines[0].get_data()
    assert density == pytest.approx(stats.norm.pdf(grid, 2, 1), abs=0.05)
    spread = fit.spread()
    assert spread.loc["Theta"].tolist() == pytest.approx(
        [2, 1, *stats.norm.ppf([0.1, 0.25, 0.5, 0.75, 0.9], 2)], abs=0.12
    )
    assert spread["sd"].is_monotonic_decreasing
    assert f"Theta & ${spread.loc['Theta', 'mean']:.2f}$" in fit.to_latex(kind="spread", digits=3)


def test_the_league_table_lists_both_ends_in_order(fit):
    lines = [
        line for line in fit.to_latex(kind="league", top=3, digits=3).splitlines() if line.startswith("St")
    ]
    order = fit.effects.sort_values(ascending=False)
    assert len(lines) == 6
    for line, (name, effect) in zip(lines, pd.concat([order[:3], order[-3:]]).items(), strict=True):
        assert (
            line.startswith(name.replace("_", r"\_").replace("& $", r"\& \$")) and f"${effect:.2f}$" in line
        )
    whole = fit.to_latex(kind="league", highest_first=False)
    assert whole.count(r"St\_") == 600 and "Prior follows" in whole
    assert whole.split(r"St\_")[1].startswith(order.index[-1][3:-3])


def test_an_unknown_kind_is_refused(fit):
    for call in (fit.plot, fit.to_latex):
        with pytest.raises(InputError, match="kind must be one of"):
            call(kind="forest")


def test_few_hospitals_that_are_alike_lie_outside_a_risk_adjusted_funnel():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"n": rng.integers(40, 400, 1500), "risk": rng.uniform(0.02, 0.04, 1500)})
    data["x"] = rng.binomial(data["n"], data["risk"])
    with pytest.warns(IdentificationWarning):
        fit = shrink(data, "x", likelihood="binomial", trials="n", expected="risk", prior="normal")
    points, _, *limits = fit.plot(kind="funnel").axes[0].lines
    sizes, raw = points.get_data()
    low, high, lowest, highest = (np.interp(sizes, *line.get_data()) for line in limits)
    assert 0.02 < np.mean((raw < low) | (raw > high)) < 0.06
    assert np.mean((raw < lowest) | (raw > highest)) < 0.005
