"""The same data give the same answer however they are stored."""

from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from latentecon import MMNAR, NetworkEB, PostEB, log_volatility, mixed_score
from latentecon.errors import DataWarning, InputError

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")
FORMULA = "y ~ theta + age + I(age**2) + I(female + urban) + I(~female & urban) + region + C(grade)"


@pytest.fixture(scope="module")
def pupils():
    rng = np.random.default_rng(0)
    teacher = np.repeat(np.arange(60), 5)
    theta, age = rng.normal(size=60)[teacher], rng.integers(18, 65, 300)
    return pd.DataFrame(
        {
            "teacher": teacher,
            "score": rng.normal(theta),
            "y": rng.normal(theta + 0.2 * age - 0.002 * age**2, 0.1),
            "age": age,
            "female": rng.integers(0, 2, 300),
            "urban": rng.integers(0, 2, 300),
            "grade": rng.integers(8, 12, 300),
            "region": rng.choice(["West", "North", "South"], 300),
        }
    )


def fit(data, formula=FORMULA, **options):
    return PostEB.from_formula(formula, data, "teacher", "score", prior="normal", **options).fit()


def whole_as(kind):
    return lambda data: data.astype(dict.fromkeys(data.select_dtypes("int64"), kind))


STORAGE = {
    **{str(kind): whole_as(kind) for kind in ("int8", "uint8", "Int16", "float32", "int8[pyarrow]")},
    "true and false": lambda data: data.astype({"female": bool, "urban": "boolean"}),
    "objects": lambda data: data.astype(object),
    "decimals": lambda data: data.assign(age=[Decimal(int(age)) for age in data["age"]]),
    "categories": lambda data: data.astype(
        dict.fromkeys(["teacher", "region", "grade", "score"], "category")
    ),
    "text": lambda data: data.astype({"teacher": str, "grade": str, "score": str, "y": str}),
    "ids in three types": lambda data: data.assign(
        teacher=[(int, str, float)[row % 3](unit) for row, unit in enumerate(data["teacher"])]
    ),
    "padded text": lambda data: data.assign(region=data["region"] + np.where(data["urban"], " ", "")),
    "upper case": lambda data: data.rename(columns=str.upper),
    "Arrow types": lambda data: data.convert_dtypes(dtype_backend="pyarrow"),
    "Arrow": lambda data: pa.table(dict(data.items())),
    "polars": lambda data: pl.from_pandas(data).cast({"region": pl.Categorical, "age": pl.Int8}),
    "lazy polars": lambda data: pl.from_pandas(data).lazy(),
}


@pytest.fixture(scope="module")
def expected(pupils):
    return fit(pupils)


@pytest.mark.parametrize("storage", STORAGE)
def test_a_regression(pupils, expected, storage):
    found = fit(STORAGE[storage](pupils))
    assert found.params["I(age ** 2)"] == pytest.approx(-0.002, abs=2e-4)
    np.testing.assert_allclose(found.params, expected.params, rtol=1e-7)
    np.testing.assert_allclose(found.posterior_means, expected.posterior_means, rtol=1e-7)


def test_text_that_looks_like_numbers_is_never_read_in_silence(pupils):
    with pytest.warns(DataWarning, match=r"write C\(grade\)"):
        assert "grade[T.10]" in fit(pupils.astype({"grade": str}), "y ~ theta + grade").params
    halves = pupils.assign(age=(pupils["age"] / 2).astype(str).mask(pupils.index == 0, "."))
    with pytest.warns(DataWarning, match="read as numbers"):
        assert fit(halves, "y ~ theta + age").missing == {"age": 1}
    # What pandas.read_stata makes of a quantity with one labelled code.
    labelled = pd.Categorical(["No answer", *pupils["age"][1:]])
    with pytest.raises(InputError, match=r"'No answer' is not a number.*convert_categoricals"):
        fit(pupils.assign(age=labelled), "y ~ theta + age")


def test_the_order_of_categories_decides_an_outcomes_sign(pupils):
    works = (pupils["score"] > 0).astype(int)
    words = pd.Categorical.from_codes(works, ["Unemployed", "Employed"], ordered=True)
    by_code, by_word = (fit(pupils.assign(works=column), "works ~ theta").params for column in (works, words))
    assert by_code["theta"] > 0
    pd.testing.assert_series_equal(by_word, by_code)
    with pytest.warns(DataWarning, match="No = 1, Yes = 0"):
        fit(pupils.assign(works=words.rename_categories(["Yes", "No"])), "works ~ theta")


def test_two_columns_that_differ_only_in_case(pupils):
    both = pupils.assign(AGE=pupils["grade"])
    assert fit(both, "y ~ theta + age").params.equals(fit(pupils, "y ~ theta + age").params)
    with pytest.raises(InputError, match="2 columns are named 'Age'"):
        fit(both, "y ~ theta + Age")


@pytest.fixture(scope="module")
def links():
    graph = nx.stochastic_block_model([20, 20], [[0.5, 0.05], [0.05, 0.5]], seed=1)
    return nx.to_pandas_edgelist(graph)[["source", "target"]]


LINKS = {
    "numbers and text": lambda links: pd.concat([links[:90], links[90:].astype(str)]),
    "text of floats": lambda links: links.assign(target=links["target"].astype(float).astype(str)),
    "other names": lambda links: links.set_axis(["From", "TO"], axis=1).astype("int8"),
    "categories": lambda links: links.astype(str).astype("category"),
    "polars": pl.from_pandas,
    "graph of numbers and text": lambda links: nx.from_pandas_edgelist(LINKS["numbers and text"](links)),
}


@pytest.mark.parametrize("storage", LINKS)
def test_a_network(links, storage):
    stored, outcome = LINKS[storage](links), pd.Series(np.random.default_rng(0).normal(size=40))
    found, expected = (mixed_score(each, 2, vertex_search="successive") for each in (stored, links))
    by_number = found.memberships.rename(index=lambda node: int(float(node)))
    np.testing.assert_allclose(by_number.loc[expected.memberships.index], expected.memberships, atol=1e-8)
    effects = NetworkEB(outcome.rename(index=str), stored).fit(2).effects
    np.testing.assert_allclose(effects, NetworkEB(outcome, links).fit(2).effects)


def test_covariates_and_outcome_from_polars(links, pupils):
    nodes = pupils[:40]
    table = pl.from_pandas(nodes)
    found = NetworkEB(table["y"], links, table.select("age", "region")).fit(2).params
    pd.testing.assert_series_equal(
        found, NetworkEB(nodes["y"], links, nodes[["age", "region"]]).fit(2).params
    )


def test_an_edge_list_that_looks_directed_draws_a_warning(links, recwarn):
    outcome, turned = np.arange(40.0), links.set_axis(["target", "source"], axis=1)
    for edges, directed in (
        (links, None),
        (pd.concat([links, turned]), None),
        (pd.concat([links, turned[:9]]), False),
    ):
        NetworkEB(outcome, edges, directed=directed)
    assert not recwarn
    with pytest.warns(DataWarning, match="directed=True"):
        NetworkEB(outcome, pd.concat([links, turned[:9]]))


def test_bars_by_crsps_names_and_the_firms_id():
    days, rng = pd.bdate_range("2020-01-01", periods=9), np.random.default_rng(0)
    bars = pd.DataFrame({"date": np.tile(days, 2), "ticker": np.repeat([10001, 10002], 9), "low": 20.0})
    bars["high"] = rng.uniform(21, 22, 18)
    crsp = bars.set_axis(["DlyCalDt", "PERMNO", "DlyLow", "DlyHigh"], axis=1).assign(Ticker="SAME")
    pd.testing.assert_frame_equal(log_volatility(pl.from_pandas(crsp)), log_volatility(bars))


def test_every_seed_takes_a_generator(pupils, links):
    panel = np.random.default_rng(0).normal(size=(60, 6))
    model = PostEB.from_formula("y ~ theta", pupils, "teacher", "score", prior="normal")
    uses = [
        lambda seed: model.fit(seed, cov_type="bootstrap", n_bootstrap=20).std_errors,
        lambda seed: MMNAR(panel).fit(2, seed=seed, check=False, n_bootstrap=3).std_errors,
        lambda seed: mixed_score(links, 2, seed).memberships,
        lambda seed: NetworkEB(np.sin(np.arange(40)), links).fit(2, seed=seed).effects,
    ]
    for use in uses:
        assert use(np.random.default_rng(1)).equals(use(np.random.default_rng(1)))
        with pytest.raises(InputError, match="seed must be"):
            use(-1)
    assert not uses[0](np.random.default_rng(1)).equals(uses[0](np.random.default_rng(2)))
