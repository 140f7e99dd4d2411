"""How often the recommended recipe's 95% intervals hold the truth, how long they are, and its MSE.

python -m benchmarks.post_eb_coverage [DESIGN ...] [--replications N]
"""

import argparse
import warnings
import zlib

import numpy as np

from benchmarks.post_eb_designs import DESIGNS, Design
from latentecon import PostEB
from latentecon.errors import DataWarning, LatentEconWarning
from latentecon.numerics.arrays import Floats

PAPER_REPLICATIONS = 200
HEADER = (
    "| Design | Coefficient | Coverage (%) | Of the others (%) | Length | MSE | Paper's recipe: MSE "
    "| Paper's recipe: warns (%) |\n| :-- | :-- | --: | --: | --: | --: | --: | --: |"
)


def replicate(design: Design, rng: np.random.Generator, with_paper: bool) -> Floats:
    """By coefficient: covered, length, squared error; the paper's recipe's squared error, and if it warned.

    A fit without an interval counts as a miss. The paper's recipe skips its bootstrap.
    """
    terms, truth = list(design.truth), np.array(list(design.truth.values()))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", LatentEconWarning)
        warnings.simplefilter("ignore", DataWarning)
        model = PostEB.from_formula(design.formula, design.draw(rng), **design.options)
        paper = model.fit(cov_type="paper").params[terms] if with_paper else np.nan
        warned = np.full(len(terms), any(issubclass(w.category, LatentEconWarning) for w in caught))
        ours = model.fit(recipe="recommended")
    lower, upper = ours.conf_int().loc[terms].to_numpy().T
    errors = [(params - truth) ** 2 for params in (ours.params[terms], paper)]
    return np.array([(lower <= truth) & (truth <= upper), upper - lower, *errors, warned])


def row(name: str, replications: int) -> str:
    """One design's line of the table. A replication's stream depends on the design's name and its number."""
    design, key = DESIGNS[name], zlib.crc32(name.encode())
    streams = [np.random.default_rng([key, k]) for k in range(replications)]
    found = np.array([replicate(design, rng, k < PAPER_REPLICATIONS) for k, rng in enumerate(streams)])
    covered, _, mse = found[:, :3].mean(axis=0)
    paper_mse, warned = found[:PAPER_REPLICATIONS, 3:].mean(axis=0)
    cells = [
        design.label + " †" * design.obeys_paper,
        f"`{list(design.truth)[-1]}`",
        f"{100 * covered[-1]:.1f}",
        ", ".join(f"{100 * share:.1f}" for share in covered[:-1]),
        *(f"{value:.3g}" for value in (np.nanmedian(found[:, 1, -1]), mse[-1], paper_mse[-1])),
        f"{100 * warned[0]:.0f}",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.post_eb_coverage", description=__doc__)
    parser.add_argument("designs", nargs="*", help=f"any of {', '.join(DESIGNS)}; default: all")
    parser.add_argument("--replications", type=int, default=500)
    options = parser.parse_args()
    if set(options.designs) - set(DESIGNS) or options.replications < 1:
        parser.error(f"name designs among {', '.join(DESIGNS)}, and at least one replication")
    print(HEADER, flush=True)
    for name in options.designs or DESIGNS:
        print(row(name, options.replications), flush=True)


if __name__ == "__main__":
    main()
