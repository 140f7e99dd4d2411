"""How often the recommended recipe's 95% interval misses a known truth in real data without a warning.

python -m benchmarks.post_eb_silent_misses FILE [DATA ...] [--replications N] [--write]

Each fit adds a line to FILE, so a run that is stopped goes on where it was, and several can share the work.
"""

import argparse
import csv
import warnings
import zlib
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.post_eb_resampled import MODELS, SIZES, USUAL_SIZE, population
from latentecon import PostEB
from latentecon.errors import DataWarning
from tools.generated_block import replace_block

COLUMNS = ["data", "model", "sizes", "replication", "estimate", "lower", "upper", "warning"]
HEADER = (
    "| Data | Model | Runs | Truth / sd | Bias / sd | Silent misses (%) | All misses (%) | Warnings (%) |\n"
    "| :-- | :-- | --: | --: | --: | --: | --: | --: |"
)


def replicate(name: str, model: str, sizes: str, number: int) -> list[object]:
    """Return one fit's line. Its stream depends on the data, the sizes and its number."""
    source, (formula, link, term) = population(name), MODELS[model]
    data = source.draw(sizes, np.random.default_rng([zlib.crc32(f"{name} {sizes}".encode()), number]))
    formula, term = formula.format(cut=source.cut), term.format(cut=source.cut)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.simplefilter("ignore", DataWarning)
        fit = PostEB.from_formula(formula, data, link=link, **source.options).fit(recipe="recommended")
    said = str(caught[0].message)[:40] if caught else ""
    return [name, model, sizes, number, fit.params[term], *fit.conf_int().loc[term], said]


def read(path: Path) -> pd.DataFrame:
    """Return the fits so far."""
    return pd.read_csv(path, names=COLUMNS) if path.is_file() else pd.DataFrame(columns=COLUMNS)


def table(fits: pd.DataFrame) -> str:
    """A line for each data set and model, with a figure for each kind of sizes.

    The sd is that of the estimates, from their quartiles. The truth over it is the least of the three kinds,
    and the median's bias the largest.
    """
    lines = [HEADER]
    for name, model in product(USUAL_SIZE, MODELS):
        found = []
        for sizes in SIZES:
            cell = fits.query("data == @name and model == @model and sizes == @sizes")
            if cell.empty:
                continue
            truth, warned = population(name).truth(model, sizes), cell["warning"].notna()
            missed = ~((cell["lower"] <= truth) & (truth <= cell["upper"]))
            sd = np.subtract(*cell["estimate"].quantile([0.75, 0.25])) / 1.349
            shares = 100 * np.mean([missed & ~warned, missed, warned], axis=1)
            found.append(
                [
                    len(cell),
                    abs(truth) / sd,
                    (cell["estimate"].median() - truth) * np.sign(truth) / sd,
                    *shares,
                ]
            )
        if found:
            runs, strength, bias, *shares = np.array(found).T
            cells = [name, model, f"{runs.min():.0f}", f"{strength.min():.1f}", f"{max(bias, key=abs):.1f}"]
            lines.append(
                f"| {' | '.join(cells + [', '.join(f'{s:g}' for s in row.round(1)) for row in shares])} |"
            )
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("data", nargs="*", help=f"any of {', '.join(USUAL_SIZE)}; by default all")
    parser.add_argument("--replications", type=int, default=200)
    parser.add_argument("--write", action="store_true", help="put the table into docs/methods/post_eb.md")
    options = parser.parse_args()
    done = set(read(options.file)[COLUMNS[:4]].itertuples(index=False, name=None))
    cells = product(range(options.replications), options.data or USUAL_SIZE, MODELS, SIZES)
    for number, name, model, sizes in cells:
        if (name, model, sizes, number) not in done:
            line = replicate(name, model, sizes, number)
            with options.file.open("a", newline="") as file:
                csv.writer(file).writerow(line)
    print(text := table(read(options.file)))
    if options.write:
        replace_block(Path(__file__).parents[1] / "docs/methods/post_eb.md", "silent_misses", text)


if __name__ == "__main__":
    main()
