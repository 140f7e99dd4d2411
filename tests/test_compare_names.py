"""Which terms share a row in `compare`, and what heads each column."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from latentecon import compare

DATA = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 4)), columns=["y", "w", "x", "z"])


def test_robust_fits_keep_their_terms_and_outcomes():
    fits = [smf.ols(formula, DATA).fit().get_robustcov_results("HC1") for formula in ("y ~ x", "w ~ z + x")]
    table = compare(*fits)
    assert list(table.params.index) == ["Intercept", "x", "z"]
    assert table.std_errors.loc["x"].tolist() == [fits[0].bse[1], fits[1].bse[2]]
    assert ["Outcome", "y", "w"] in [line.split() for line in str(table).splitlines()]


def test_a_binomial_glm_names_the_word_that_it_explains():
    data = DATA.assign(works=np.where(DATA["x"] + DATA["y"] > 0, "yes", "no"))
    table = compare(smf.glm("works ~ x", data, family=sm.families.Binomial()).fit())
    assert table.statistics.loc["Outcome", "(1)"] == "works[no]" and table.params.loc["x", "(1)"] < 0


def test_columns_of_arrays_share_a_row_only_if_they_are_equal():
    y = DATA["y"].to_numpy()
    first, second = (
        sm.OLS(y, sm.add_constant(DATA[names].to_numpy())).fit() for names in (["x"], ["z", "x"])
    )
    table = compare(first, second)
    assert list(table.params.index) == ["const", "x1", "x1 in (2)"]
    assert table.params["(2)"].tolist() == pytest.approx(second.params[[0, 2, 1]])
    assert "Outcome" not in table.statistics.index


def test_terms_with_neither_name_nor_values_stay_apart():
    fits = [SimpleNamespace(params=np.array([k]), bse=np.ones(1), pvalues=np.ones(1)) for k in (1.0, 2.0)]
    assert compare(*fits).params.count(axis=1).to_dict() == {"0": 1, "0 in (2)": 1}
