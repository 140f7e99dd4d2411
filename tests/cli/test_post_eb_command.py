from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.post_eb_designs import DESIGNS
from latentecon import PostEB


def coefficients():
    return pd.read_csv("out/coefficients.csv", index_col=0)


def test_the_designs_flags_reach_the_library(cli):
    data = DESIGNS["classrooms"].draw(np.random.default_rng(0)).query("unit < 120")
    data = data.assign(school=[f"{unit // 4:03}" for unit in data["unit"]], w=1 + data["unit"] % 3)
    data.to_csv("data.csv", index=False)
    options = {"cluster": "school", "occasion": "year", "weights": "w"}
    flags = [word for name, value in options.items() for word in (f"--{name}", value)]
    common = [
        "post-eb",
        "data.csv",
        "--unit",
        "unit",
        "--measurement",
        "x",
        "--formula",
        "y ~ theta | school",
    ]
    assert cli(*common, *flags, "--recipe", "recommended", "--out", "out").status == 0
    expected = PostEB.from_formula("y ~ theta | school", data, "unit", "x", **options).fit(
        recipe="recommended"
    )
    found = coefficients()[["estimate", "std_error", "p_value"]].T
    np.testing.assert_allclose(found, [expected.params, expected.std_errors, expected.pvalues], rtol=1e-6)
    assert "--recipe recommended" in cli(*common, *flags, "--prior", "normal", "--out", "out").err
    assert "--occasion year" in cli(*common, "--prior", "normal", "--out", "out").err


def test_poisson_counts_need_no_unit(cli):
    DESIGNS["poisson"].draw(np.random.default_rng(0))[:200].to_csv("data.csv", index=False)
    flags = ["--likelihood", "poisson", "--exposure", "years", "--recipe", "recommended", "--out", "out"]
    assert cli("post-eb", "data.csv", "--measurement", "x", "--formula", "y ~ log(theta)", *flags).status == 0
    assert coefficients().loc["log(theta)", "lower"] < 1 < coefficients().loc["log(theta)", "upper"]


def test_the_occasions_are_netted_out_or_left_in_as_asked(cli):
    DESIGNS["classrooms"].draw(np.random.default_rng(0)).query("unit < 60").to_csv("data.csv", index=False)
    common = "post-eb data.csv --unit unit --measurement x --formula y~theta --occasion year --prior normal"
    for flag, words in (
        ("--net-of-occasions", "net of the effects"),
        ("--no-net-of-occasions", "are left in"),
    ):
        assert cli(*common.split(), flag, "--out", "out").status == 0
        assert words in " ".join(Path("out/summary.txt").read_text().split())
