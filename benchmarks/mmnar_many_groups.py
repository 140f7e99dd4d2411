"""How often `MMNAR` chooses K rightly among 9 to 16 groups of uneven size.

python -m benchmarks.mmnar_many_groups [--replications 24] [--write]
"""

import argparse
import warnings
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from benchmarks import mmnar_panels as panels
from benchmarks.mmnar_targets import METHODS, Row, fit, markdown, streams
from latentecon.errors import LatentEconWarning
from latentecon.mmnar import MMNAR
from latentecon.numerics.arrays import Floats
from tools.generated_block import replace_block


def returns(rng: Generator, truth: Floats) -> Floats:
    """A market, a factor for each group, and noise, all with t(5) tails."""
    n_series, n_groups = truth.shape
    market, groups, own = (rng.standard_t(5, (1500, count)) for count in (1, n_groups, n_series))
    return market * rng.uniform(0.6, 1.4, n_series) + groups @ truth.T * rng.uniform(0.6, 1, n_series) + own


DESIGNS: dict[str, Callable[[Generator, Floats], Floats]] = {
    "Returns, T = 1,500": returns,
    "Autoregressions, T = 1,000": lambda rng, truth: panels.groups_in_shocks(rng, truth, 1000),
    "Volatilities with loadings ±60%, T = 3,000": panels.volatilities,
}


def row(name: str, count: int) -> Row:
    errors, warned = np.empty(count), np.empty(count, bool)
    for number, rng in enumerate(streams(f"many groups/{name}", count)):
        n_groups = 9 + number % 8
        truth = np.repeat(np.eye(n_groups), rng.integers(3, 15, n_groups), axis=0)
        result, warned[number] = fit(MMNAR(DESIGNS[name](rng, truth)), None)
        errors[number] = result.n_groups - n_groups
    return [
        name,
        *(
            str(found.sum())
            for found in (errors == 0, errors < 0, errors > 0, warned, (errors != 0) & ~warned)
        ),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--replications", type=int, default=24, help="panels of each design")
    parser.add_argument("--write", action="store_true", help="put the table into docs/methods/mmnar.md")
    options = parser.parse_args()
    warnings.simplefilter("ignore", LatentEconWarning)
    header = [
        f"{options.replications} panels each",
        "K right",
        "Too low",
        "Too high",
        "Warned",
        "Wrong, with no warning",
    ]
    print(text := markdown(header, [row(name, options.replications) for name in DESIGNS]))
    if options.write:
        replace_block(METHODS, "many groups", text)


if __name__ == "__main__":
    main()
