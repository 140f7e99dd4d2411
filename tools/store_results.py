"""Pickle a small result of each kind with a released library, for the test that they keep opening.

./run python -m tools.store_results COMMIT VERSION    # writes tests/stored/results_vVERSION/
"""

import argparse
import gzip
import json
import os
import pickle
import subprocess
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[1]
RECIPES: tuple[Literal["paper", "recommended"], ...] = ("paper", "recommended")
# Beside every public attribute, and every public method that needs no argument.
CALLS = (
    "conf_int(0.9)",
    "effect_intervals(0.8)",
    "effect_intervals(method='plug-in')",
    "prediction_intervals(0.8)",
    "merge_groups(2)",
    "connectedness(5).table",
    "compare(std_errors=True)",
    "probability_below(0.3)",
    "ranks(0.8)",
    "peer_sensitivity([0, 1])",
    "connectedness().null_total",
)


def network_results() -> Iterator[tuple[str, Any]]:
    from latentecon import NetworkEB, compare
    from latentecon.network_eb import fit_by_period, simulate_network_data

    sample = simulate_network_data([20] * 3, [2, 1, 0], 0.5, within=0.3, between=0.02, seed=1)
    outcome = pd.Series(sample.outcome).mask(np.arange(60) % 15 == 0)
    model = NetworkEB(outcome, sample.adjacency, sample.covariates)
    for recipe in RECIPES:
        yield f"network_eb_{recipe}", model.fit(3, recipe=recipe)
        yield f"network_eb_{recipe}_iterative", model.fit(3, recipe=recipe, solver="iterative")
    yield "network_eb_two_step", model.fit(3, noise_variance=1.0, slopes="two-step")
    yield "comparison", compare({recipe: model.fit(3, recipe=recipe) for recipe in RECIPES})
    rng = np.random.default_rng(2)
    panel = pd.DataFrame({"node": np.tile(np.arange(60), 2), "year": np.repeat([1990, 1995], 60)})
    panel["x"] = rng.normal(size=120)
    panel["y"] = np.tile(sample.outcome, 2) + panel["x"] + rng.normal(size=120)
    names: dict[str, Any] = {"node": "node", "period": "year", "outcome": "y"}
    yield (
        "network_eb_by_period",
        fit_by_period(panel, sample.adjacency, covariates=["x"], n_groups=3, **names),
    )
    if hasattr(NetworkEB, "from_formula"):  # since version 2
        yield "network_eb_no_peers", model.fit(3, recipe="recommended", peer=0.0)
        formula = "y ~ x + neighbours(x)"
        stacked = NetworkEB.from_formula(formula, panel, sample.adjacency, node="node", period="year")
        yield "network_eb_panel", stacked.fit(3, recipe="recommended")


def membership_results() -> Iterator[tuple[str, Any]]:
    from latentecon import MMNAR, mixed_score
    from latentecon.mmnar import simulate

    rng = np.random.default_rng(3)
    truth = rng.dirichlet([0.2] * 3, size=18)
    panel = simulate(truth, 0.02 + 0.7 * np.eye(3), 600, persistence=0.7, seed=1).panel
    links = np.triu(rng.random((18, 18)) < 0.1 + 0.85 * truth @ truth.T, 1).astype(float)
    for recipe in RECIPES:
        yield f"mmnar_{recipe}", MMNAR(panel).fit(3, recipe=recipe, n_bootstrap=10)
        yield f"mixed_score_{recipe}", mixed_score(links + links.T, 3, recipe=recipe)
    shocks = MMNAR(panel).fit(3, recipe="recommended", network="shocks", lags=2)
    yield "mmnar_shocks", shocks
    yield "connectedness", shocks.connectedness()
    if hasattr(MMNAR, "rolling"):  # since version 2
        yield "rolling", MMNAR(panel).rolling(300, 100)
        yield "rolling_groups", MMNAR(panel).rolling(300, 100, 3)


def regression_results() -> Iterator[tuple[str, Any]]:
    from latentecon import PostEB, npmle

    rng = np.random.default_rng(4)
    theta, unit = rng.normal(size=80), np.repeat(np.arange(80), 4)
    rows = pd.DataFrame({"unit": unit, "x": rng.normal(theta[unit]), "z": rng.normal(size=320)})
    rows["y"] = rng.normal(theta[unit] + rows["z"])
    units = pd.DataFrame({"x": rng.normal(theta, 0.5), "se": 0.5, "trials": 30, "y": rng.normal(theta)})
    units["passed"] = (rng.logistic(size=80) < theta).astype(int)
    units["hits"] = rng.binomial(30, 1 / (1 + np.exp(-theta)))
    repeated = {"data": rows, "unit": "unit", "measurement": "x"}
    known = {"data": units, "unit": None, "measurement": "x", "standard_error": "se"}
    counts = {"data": units, "unit": None, "measurement": "hits"}
    models: dict[str, tuple[str, dict[str, Any]]] = {
        "line": ("y ~ theta + z", repeated),
        "quadratic": ("y ~ theta + I(theta**2)", repeated | {"prior": "normal"}),
        "logit": ("passed ~ theta", known | {"link": "logit"}),
        "binomial": (
            "y ~ np.log(theta)",
            counts | {"likelihood": "binomial", "trials": "trials", "prior": "beta"},
        ),
        "poisson": ("y ~ theta", counts | {"likelihood": "poisson", "exposure": "trials", "prior": "gamma"}),
    }
    for recipe in RECIPES:
        for name, (formula, arguments) in models.items():
            fit = PostEB.from_formula(formula, **arguments).fit(recipe=recipe, n_bootstrap=20)
            yield f"post_eb_{name}_{recipe}", fit
    yield "npmle", npmle(-0.5 * (theta[:, None] - np.linspace(-3, 3, 15)) ** 2)


def effect_results() -> Iterator[tuple[str, Any]]:
    import latentecon

    if not hasattr(latentecon, "shrink"):  # before version 2
        return
    rng = np.random.default_rng(5)
    theta, unit = rng.standard_t(4, size=80), np.repeat(np.arange(80), 6)
    units = pd.DataFrame({"se": rng.uniform(0.2, 1, 80), "z": rng.normal(size=80), "trials": 30})
    units["x"] = rng.normal(theta + 0.5 * units["z"], units["se"])
    units["hits"] = rng.binomial(30, 1 / (1 + np.exp(-theta)))
    rows = pd.DataFrame({"unit": unit, "year": np.tile([1, 1, 2, 2, 3, 3], 80), "age": rng.normal(size=480)})
    rows["x"] = rng.normal(theta[unit] + rows["age"] + np.repeat(rng.normal(0, 0.5, 240), 2))
    calls: dict[str, tuple[pd.DataFrame, str, dict[str, Any]]] = {
        "estimates": (units, "x", {"standard_error": "se", "covariates": ["z"]}),
        "rows": (rows, "x", {"unit": "unit", "occasion": "year", "measurement_covariates": ["age"]}),
        "binomial": (units, "hits", {"likelihood": "binomial", "trials": "trials"}),
        "poisson": (units, "hits", {"likelihood": "poisson", "exposure": "trials"}),
        "own_likelihood": (units, "x", {"likelihood": lambda x, theta: -abs(x - theta), "support": (-6, 6)}),
    }
    for name, (data, measurement, arguments) in calls.items():
        yield f"shrink_{name}", latentecon.shrink(data, measurement, **arguments)
    rows["y"] = rng.normal(theta[unit])
    design: dict[str, Any] = {"unit": "unit", "measurement": "x", "occasion": "year", "prior": "smooth"}
    model = latentecon.PostEB.from_formula("y ~ theta", rows, measurement_covariates=["age"], **design)
    yield "post_eb_occasions_recommended", model.fit(recipe="recommended", n_bootstrap=20)


def plain(value: Any) -> Any:
    """The numbers and labels in `value` as JSON, or None where it holds none."""
    if isinstance(value, pd.Series):
        return {"index": list(map(str, value.index)), "values": plain(value.to_numpy())}
    if isinstance(value, pd.DataFrame):
        columns = {str(name): plain(column.to_numpy()) for name, column in value.items()}
        return {"index": list(map(str, value.index)), "columns": columns}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {str(name): plain(item) for name, item in value.items()}
    if isinstance(value, float):
        return float(f"{value:.10g}")
    return value if isinstance(value, int | str) else None


def answers(result: Any) -> dict[str, Any]:
    """What the result answers, by the expression that asks. Not its text, which may be reworded."""
    names = [name for name in dir(result) if not name.startswith("_")]
    names = [name for name in names if name not in ("summary", "to_latex", "plot", "plot_network")]
    of_prior = [
        f"prior.{name}" for name in ("mean", "covariance", "atoms", "masses", "a", "b", "shape", "rate")
    ]
    found = {}
    for question in [*names, *(f"{name}()" for name in names), *CALLS, *of_prior]:
        try:
            answer = plain(eval(f"result.{question}", {"result": result}))
        except Exception:  # this kind of result has no such thing
            continue
        if answer is not None:
            found[question] = answer
    return found


def store(folder: Path) -> None:
    warnings.simplefilter("ignore")
    folder.mkdir(parents=True, exist_ok=True)
    for name, result in [*network_results(), *membership_results(), *regression_results(), *effect_results()]:
        # Pickled before anything is asked, so that what a result computes on demand is still to be computed.
        stored = pickle.dumps(result)
        (folder / f"{name}.pickle.gz").write_bytes(gzip.compress(stored, mtime=0))
        expected = json.dumps(answers(pickle.loads(stored))).encode()
        (folder / f"{name}.json.gz").write_bytes(gzip.compress(expected, mtime=0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("commit", help="the release that makes the results")
    parser.add_argument("version", type=int, help="the format version that it writes")
    options = parser.parse_args()
    folder = ROOT / f"tests/stored/results_v{options.version}"
    with TemporaryDirectory() as release:
        archive = subprocess.check_output(["git", "archive", options.commit, "src"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=release, check=True)
        code = "import sys, pathlib, tools.store_results as tool; tool.store(pathlib.Path(sys.argv[1]))"
        environment = os.environ | {"PYTHONPATH": f"{release}/src"}
        subprocess.run([sys.executable, "-c", code, folder], cwd=ROOT, env=environment, check=True)


if __name__ == "__main__":
    main()
