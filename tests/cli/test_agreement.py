"""A command and the library give the same answer on the same data.

Each case draws a table, the types and spellings of its columns, the order of its rows and a formula. The
library gets the table, and the command gets it as a file. LATENTECON_FUZZ=N draws N cases of each format.
"""

import os

import networkx as nx
import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata

from latentecon import MMNAR, NetworkEB, PostEB, log_volatility, mixed_score, shrink

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")


def with_value_labels(frame):
    """Categories as codes from 1, and their labels."""
    categories = frame.select_dtypes("category")
    labels = {name: dict(enumerate(column.cat.categories, start=1)) for name, column in categories.items()}
    return frame.assign(**{name: column.cat.codes + 1 for name, column in categories.items()}), labels


def write_spss(frame, path):
    codes, labels = with_value_labels(frame)
    pyreadstat.write_sav(codes, path, variable_value_labels=labels)


def write_r(frame, path):
    text = dict.fromkeys(frame.select_dtypes("str"), object)
    numbers = dict.fromkeys(frame.select_dtypes("number"), float)
    rdata.write_rds(path, frame.astype(text | numbers).reset_index(drop=True))


WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "parquet": lambda frame, path: frame.to_parquet(path, index=False),
    "dta": lambda frame, path: frame.to_stata(path, write_index=False),
    "sav": write_spss,
    "xpt": lambda frame, path: pyreadstat.write_xport(frame, path),
    "rds": write_r,
}
ROUNDS = int(os.environ.get("LATENTECON_FUZZ", "1"))
KEEP_CATEGORIES = ("parquet", "dta", "sav", "rds")
TERMS = [
    ("age + I(age^2)", "poly(age, 2)", "I(region == 'West'):age"),
    ("scale(x)", "x:region", "np.exp(x)"),
    ("region + C(grade)", "region", "grade + I(grade > 9)"),
]


@pytest.fixture(params=list(enumerate([*WRITERS] * ROUNDS)), ids=str)
def case(request):
    seed, kind = request.param
    return Case(np.random.default_rng(seed), kind)


class Case:
    def __init__(self, rng, kind):
        self.rng, self.kind = rng, kind

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def ids(self, numbers):
        numbers = pd.Series(numbers)
        return self.pick(numbers, numbers.astype(float), numbers.map("u{}".format)).to_numpy()

    def words(self, codes, levels):
        """Categories in an order of their own, if the format can hold that."""
        words = pd.Categorical.from_codes(codes, levels)
        return words if self.kind in KEEP_CATEGORIES else np.asarray(words, dtype=str)

    def covariates(self, size):
        return pd.DataFrame(
            {
                "age": self.rng.integers(18, 65, size).astype(self.pick("int8", "int16", "float32")),
                "x": np.where(self.rng.random(size) < 0.03, np.nan, self.rng.normal(size=size).round(3)),
                "grade": self.rng.integers(8, 12, size),
                "region": self.words(self.rng.integers(0, 3, size), ["West", "North", "South"]),
            }
        )

    def terms(self):
        return " + ".join(self.pick(*choices) for choices in TERMS)

    def save(self, frame, stem):
        """Write the file, and return the table that the library gets."""
        frame = frame.sample(frac=1, random_state=self.rng, ignore_index=True)
        frame = frame.rename(columns=self.pick(str.lower, str.upper, str.title))
        WRITERS[self.kind](frame, stem)
        return frame

    def pupils(self):
        teacher = np.repeat(np.arange(40), 6)
        theta = self.rng.normal(size=40)[teacher]
        score, y = self.rng.normal(theta, size=(2, 240)).round(3)
        outcome = self.pick(y, self.words((y > 0).astype(int), ["Unemployed", "Employed"]))
        columns = {"teacher": self.ids(teacher), "school": teacher // 2, "score": score, "y": outcome}
        return self.save(self.covariates(240).assign(**columns), "data")

    def links(self):
        graph = nx.stochastic_block_model([20, 20], [[0.5, 0.1], [0.1, 0.5]], seed=int(self.rng.integers(99)))
        ids, ends = self.ids(range(40)), np.array(graph.edges)
        weights = self.rng.integers(1, 4, len(ends))
        links = pd.DataFrame({"source": ids[ends[:, 0]], "target": ids[ends[:, 1]], "weight": weights})
        return ids, self.save(links, "links")


def run(cli, *arguments):
    done = cli(*arguments, "--out", "out")
    assert done.status == 0, done.err


def assert_same(results, *stems):
    """The same labels and numbers in each table, whatever the order of its rows."""
    for stem in stems:
        found, expected = pd.read_csv(f"out/{stem}.csv"), results.tables()[stem]
        keys = [[str(label).removesuffix(".0") for label in table.iloc[:, 0]] for table in (found, expected)]
        assert sorted(keys[0]) == sorted(keys[1])
        found, expected = (
            table.iloc[np.argsort(labels, kind="stable"), 1:].select_dtypes("number")
            for table, labels in zip((found, expected), keys, strict=True)
        )
        np.testing.assert_allclose(found[expected.columns], expected.astype(float), rtol=1e-5, atol=1e-7)


def test_post_eb(cli, case):
    data, formula = case.pupils(), f"y ~ theta + {case.terms()}{case.pick('', ' | school')}"
    model = PostEB.from_formula(formula, data, "teacher", "score", prior="normal", cluster="school")
    flags = "--unit teacher --measurement score --prior normal --cluster school --cov-type bootstrap"
    run(cli, "post-eb", "data", "--formula", formula, *flags.split(), "--bootstrap", 20)
    assert_same(model.fit(cov_type="bootstrap", n_bootstrap=20), "coefficients", "units")


def test_shrink(cli, case):
    estimates = {
        "id": case.ids(range(60)),
        "b": case.rng.normal(0, 2, 60),
        "se": case.rng.uniform(0.5, 1, 60),
    }
    data, terms = case.save(case.covariates(60).assign(**estimates).round(3), "data"), case.terms()
    run(
        cli,
        "shrink",
        "data",
        "--unit",
        "id",
        "--measurement",
        "b",
        "--standard-error",
        "se",
        "--covariates",
        terms,
    )
    assert_same(shrink(data, "b", unit="id", standard_error="se", covariates=terms), "coefficients", "units")


def test_network_eb_on_a_panel(cli, case):
    ids, links = case.links()
    columns = {
        "node": np.tile(ids, 3),
        "t": np.repeat(case.pick([9, 10, 11], ["2020m9", "2020m10", "2020m11"]), 40),
    }
    data = case.save(case.covariates(120).assign(**columns, y=case.rng.normal(size=120).round(3)), "nodes")
    formula = f"y ~ neighbours(age) + {case.terms()}"
    run(
        cli,
        "network-eb",
        "nodes",
        "links",
        "--id",
        "node",
        "--period",
        "t",
        "--formula",
        formula,
        "--groups",
        2,
    )
    assert_same(NetworkEB.from_formula(formula, data, links, node="node", period="t").fit(2), "coefficients")


def test_network_eb(cli, case):
    ids, links = case.links()
    nodes = case.save(case.covariates(40).assign(node=ids, y=case.rng.normal(size=40).round(3)), "nodes")
    nodes = nodes.rename(columns=str.lower).set_index("node")
    model = NetworkEB(nodes["y"], links, nodes[["age", "x", "region"]])
    flags = "--id node --outcome y --covariates age,x,region --groups 3"
    run(cli, "network-eb", "nodes", "links", *flags.split())
    assert_same(model.fit(3), "coefficients", "effects")


def test_mixed_score(cli, case):
    _, links = case.links()
    run(cli, "mixed-score", "links", "--groups", 3)
    assert_same(mixed_score(links, 3), "memberships")


def test_mmnar(cli, case):
    months = pd.date_range("1940-01-01", periods=120, freq="MS").strftime(
        case.pick("%b-%y", "%m/%d/%Y", "%Ym%m")
    )
    wide = pd.DataFrame(
        case.rng.uniform(2, 3, (120, 8)).round(3), pd.Index(months, name="date"), list("abcdefgh")
    )
    long = wide.reset_index().melt("date", var_name="ticker", value_name="high").assign(low=1.0)
    layout = case.pick("wide", "long", "prices")
    data = case.save(wide.reset_index() if layout == "wide" else long, "data")
    if layout == "wide":
        model, flags = MMNAR(data), []
    elif layout == "long":
        model, flags = MMNAR.from_long(data, time="date", unit="ticker", value="high"), ["--value", "high"]
    else:
        model, flags = MMNAR(log_volatility(data)), ["--prices"]
    run(cli, "mmnar", "data", "--groups", 3, "--window", 100, *flags)
    assert_same(model.fit(3), "memberships")
    np.testing.assert_allclose(pd.read_csv("out/rolling.csv")["total"], model.rolling(100).total)
