"""Reading a million rows, against release 7dc56ba: each command's CPU time from its start up to the fit.

`python -m benchmarks.reading` prints the ratios. It needs the git history, from which it takes that release.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

ROOT = Path(__file__).parents[1]
RELEASE, ROWS, REPEATS = "7dc56ba", 1_000_000, 3
PUPILS = ["--unit", "teacher", "--measurement", "score", "--formula", "y ~ theta + age + region | school"]
COMMANDS = {
    "post-eb, CSV": ["post-eb", "pupils.csv", *PUPILS],
    "post-eb, Stata with labels": ["post-eb", "pupils.dta", *PUPILS],
    "post-eb, Parquet": ["post-eb", "pupils.parquet", *PUPILS],
    "network-eb, edge list": ["network-eb", "nodes.csv", "edges.csv", "--id", "id", "--outcome", "y"],
    "mixed-score, edge list": ["mixed-score", "edges.csv", "--groups", "2"],
    "mmnar, long panel": ["mmnar", "bars.csv", "--value", "high"],
    "mmnar, prices": ["mmnar", "bars.csv", "--prices"],
}


def write_files(folder: Path) -> None:
    rng = np.random.default_rng(0)
    teacher, region = np.arange(ROWS) // 20, rng.integers(1, 4, ROWS)
    names = {1: "North", 2: "South", 3: "West"}
    pupils = pd.DataFrame({"teacher": teacher, "school": teacher // 25, "age": rng.integers(6, 19, ROWS)})
    pupils[["score", "y"]] = (rng.normal(size=(ROWS, 2)) + rng.normal(size=(ROWS, 1))[teacher]).round(4)
    pupils.assign(region=region).to_stata(folder / "pupils.dta", value_labels={"region": names})
    pupils["region"] = pd.Series(region).map(names)
    pupils.to_csv(folder / "pupils.csv", index=False)
    pupils.to_parquet(folder / "pupils.parquet")

    n_nodes = ROWS // 10
    nodes = pd.DataFrame({"id": np.arange(n_nodes), "y": rng.normal(size=n_nodes)})
    nodes.to_csv(folder / "nodes.csv", index=False)
    edges = pd.DataFrame(np.sort(rng.integers(n_nodes, size=(ROWS, 2))), columns=["source", "target"])
    edges.drop_duplicates().to_csv(folder / "edges.csv", index=False)

    days = pd.bdate_range("1985-01-01", periods=ROWS // 100).strftime("%Y-%m-%d")
    cells = pd.MultiIndex.from_product([[f"T{k}" for k in range(100)], days], names=["ticker", "date"])
    bars = pd.DataFrame({"high": rng.uniform(21, 22, ROWS).round(4), "low": 20.0}, cells)
    bars.to_csv(folder / "bars.csv")


class ReachedFit(BaseException):
    """Passes through the command's handler of errors."""


def time_commands() -> dict[str, float]:
    """In the folder of files, under either release: the least of a few times, imports aside."""
    import latentecon.mmnar
    from latentecon import MMNAR, NetworkEB, PostEB
    from latentecon.cli import main

    def stop(*arguments: Any, **options: Any) -> None:
        raise ReachedFit

    for owner, name in (
        (MMNAR, "fit"),
        (NetworkEB, "fit"),
        (PostEB, "fit"),
        (latentecon.mmnar, "mixed_score"),
    ):
        setattr(owner, name, stop)

    def seconds(arguments: list[str]) -> float:
        start = time.process_time()
        with suppress(ReachedFit):  # a command that fails exits, and so ends the benchmark
            main([*arguments, "--out", "out", "--quiet"])
        return time.process_time() - start

    return {work: min(seconds(arguments) for _ in range(REPEATS)) for work, arguments in COMMANDS.items()}


def compare() -> Iterator[tuple[str, float, float]]:
    """Each command, with its seconds today and in the release."""
    with tempfile.TemporaryDirectory() as folder:
        write_files(Path(folder))
        archive = subprocess.check_output(["git", "archive", RELEASE, "src"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        today, released = (
            json.loads(
                subprocess.check_output(
                    [sys.executable, "-P", __file__, "time"],
                    cwd=folder,
                    env=os.environ | {"PYTHONPATH": str(source), "OPENBLAS_NUM_THREADS": "1"},
                )
            )
            for source in (ROOT / "src", Path(folder) / "src")
        )
    yield from ((work, today[work], released[work]) for work in COMMANDS)


if __name__ == "__main__":
    if sys.argv[1:] == ["time"]:
        print(json.dumps(time_commands()))
    else:
        print(f"| A million rows | Seconds | In {RELEASE} | Ratio |\n|---|---|---|---|")
        for work, ours, theirs in compare():
            print(f"| {work} | {ours:.2f} | {theirs:.2f} | {ours / theirs:.2f} |")
