"""The time of one placebo on the panel of US counties, here and in another copy of the library.

    git worktree add ../released 3a62e01
    LATENTECON_DATA=... python -m benchmarks.network_eb_placebos ../released/src

A placebo builds the model from its formula, fits it with the checks on, and reads the slope and its error.
"""

import argparse
import json
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

REPEATS = 3


def measure() -> dict[str, list[float]]:
    """By recipe: the least CPU seconds, the slope and its standard error. It uses the public names only."""
    from latentecon import NetworkEB

    folder, rng = Path(os.environ.get("LATENTECON_DATA", "data")) / "reference", np.random.default_rng(0)
    counties, links = (pd.read_csv(folder / f"elect80_{part}.csv") for part in ("nodes", "edges"))
    panel = pd.concat([counties.assign(year=year) for year in range(4)], ignore_index=True)
    states = panel["FIPS"] // 1000
    panel["policy"] = 1.0 * (
        states.isin(rng.choice(states.unique(), 24, replace=False)) & (panel["year"] >= 2)
    )
    panel["y"] = 10 * panel["pc_turnout"] + rng.normal(size=len(panel))
    found = {}
    for recipe in ("recommended", "paper"):
        seconds = []
        for _ in range(REPEATS):
            start = time.process_time()
            fit = NetworkEB.from_formula("y ~ policy", panel, links, node="node", period="year").fit(
                recipe=recipe
            )
            numbers = [fit.params["policy"], fit.std_errors["policy"]]
            seconds.append(time.process_time() - start)
        found[recipe] = [min(seconds), *numbers]
    return found


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.network_eb_placebos", description=__doc__)
    parser.add_argument(
        "source", nargs="?", help="the other copy's src folder; without it, print this copy's figures"
    )
    source = parser.parse_args().source
    warnings.simplefilter("ignore", UserWarning)
    ours = measure()
    if source is None:
        print(json.dumps(ours))
        return
    command = [sys.executable, "-m", "benchmarks.network_eb_placebos"]
    theirs = json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": source}))
    for recipe, (seconds, *numbers) in ours.items():
        other_seconds, *others = theirs[recipe]
        gap = np.abs(np.subtract(numbers, others)).max()
        print(f"{recipe}: {seconds:.2f} s against {other_seconds:.2f} s; the numbers differ by {gap:.1g}")


if __name__ == "__main__":
    main()
