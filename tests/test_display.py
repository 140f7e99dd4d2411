import pickle
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from latentecon import InputError, compare
from latentecon.presentation.display import Display, cell, coefficient_table
from latentecon.presentation.latex import escape
from tests.latex import compile_tables

LABELS = ["R&D_50%", "<b>$x$</b>", r"\input{a}", "[T.b]", "*", "Łódź č ő 北京", "a--b", "#1 ~^ `q`"]


@pytest.fixture(scope="module")
def fits():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(1200, 3)), columns=["x", "z", "e"]).eval("y = 1 - 2 * x + e")
    return smf.ols("y ~ x", data).fit(), smf.ols("y ~ z + x", data).fit()


def texts(page):
    found, parser = [], HTMLParser()
    parser.handle_data = found.append
    parser.feed(page)
    return found


def awkward(repeats=1):
    table = pd.DataFrame({LABELS[0]: -1.5e-7, LABELS[1]: LABELS, "n": 12345, "far": np.inf}, index=LABELS)
    tables = {LABELS[2]: pd.concat([table] * repeats), "Second": table["n"], "Empty": table[:0]}
    return Display(LABELS[1], dict(zip(LABELS, LABELS, strict=True)), tables, LABELS)


@pytest.mark.parametrize(
    ("value", "shown"),
    [(0.5, "0.5000"), (-1234.5678, "-1,235"), (999.96, "1,000"), (98765.4, "98,765"), (1.5e-7, "1.500e-07"),
     (np.int64(2000), "2,000"), (np.nan, ""), (None, ""), (np.True_, "yes"), (-0.0, "0"), ("2000", "2000")],
)  # fmt: skip
def test_numbers_keep_four_digits_and_their_whole_part(value, shown):
    assert cell(value) == shown


def test_labels_stay_text_in_html():
    page = awkward().html()
    assert set(LABELS) <= set(texts(page))
    assert "<b>" not in page and "Empty" not in page


def test_labels_stay_text_in_latex():
    assert escape("R&D_50% a--b Łč") == r"R\&D\_50\% a-{}-b \L{}\v{c}"
    source = awkward().latex()
    assert source.isascii() and r"\input" not in source
    assert r"$-1.500\times10^{-7}$" in source


def test_a_long_table_is_whole_in_latex_and_shortened_on_screen():
    long = awkward(20)
    assert long.latex().count(r"\infty") == 160
    assert "100 more rows" in long.text() and "100 more rows" in long.html()


def test_latex_compiles(fits, tmp_path):
    side_by_side = compare(*fits, names=LABELS[:2]).to_latex(caption=LABELS[0], label="tab:a_b")
    compile_tables([awkward().latex(), awkward(20).latex(), side_by_side], tmp_path)


def test_coefficient_table_keeps_each_number_with_its_term(fits):
    fit = fits[1]
    fit.std_errors = fit.bse
    expected = fit.summary2().tables[1].drop(columns="t")
    np.testing.assert_allclose(coefficient_table(fit), expected)


def test_compare_aligns_terms_and_marks_significance(fits):
    table = pickle.loads(pickle.dumps(compare({"Short": fits[0], "Long": fits[1]}, digits=3)))
    rows = [line.split() for line in str(table).splitlines()]
    start = rows.index(["x", *(f"{fit.params['x']:.2f}***" for fit in fits)])
    assert rows[start + 1] == [f"({fit.bse['x']:.4f})" for fit in fits]
    assert fits[1].pvalues["z"] > 0.1 and rows[start + 2] == ["z", f"{fits[1].params['z']:#.3g}"]
    assert ["Observations", "1,200", "1,200"] in rows
    assert np.isnan(table.params.loc["z", "Short"])


def test_compare_picks_and_renames_terms(fits):
    table = compare(list(fits), terms={"z": "Placebo", "x": "Dose"}, stars=False)
    assert list(table.params.index) == ["Placebo", "Dose"] and list(table.params) == ["(1)", "(2)"]
    assert table.std_errors.loc["Dose", "(2)"] == fits[1].bse["x"]
    assert "*" not in table.summary()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fits: compare(), "nothing to compare"),
        (lambda fits: compare(fits[0].model), "has no `params`"),
        (lambda fits: compare(*fits, names=["a", "a"]), "2 different headings"),
        (lambda fits: compare(*fits, terms=["w"]), "No fit has the term 'w'"),
        (lambda fits: compare(*fits, digits=0), "digits"),
        (lambda fits: compare(*fits).to_latex(label="a}b"), "label takes"),
    ],
)
def test_compare_refuses(fits, call, message):
    with pytest.raises(InputError, match=message):
        call(fits)
