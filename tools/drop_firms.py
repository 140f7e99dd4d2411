"""Write into docs/data.md what the loss of a firm does to mmnar's Table 2: python -m tools.drop_firms

Reads prices.csv.gz, with all of the paper's firms, from the folder LATENTECON_DATA.
"""

import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from latentecon.mmnar import MMNAR
from latentecon.replication.acquire.prices import read_firms
from latentecon.replication.acquire.source import FILE_NAMES, data_folder
from latentecon.replication.acquire.tickers import read_tickers
from latentecon.replication.config import validate_config
from latentecon.replication.exhibits.markdown import grid
from latentecon.replication.exhibits.table import Panel
from latentecon.replication.mmnar.application import build_model, describe, fit
from latentecon.replication.mmnar.claims import application_measures
from latentecon.replication.mmnar.printed import in_papers_order, printed_memberships, statistics
from latentecon.replication.scoring.claims import Measure, judge_claims
from latentecon.replication.scoring.comparisons import read_printed
from tools.generated_block import replace_block

ROOT = Path(__file__).resolve().parents[1]
DELISTED = "AVB"
OTHER_SEEDS = 20
CONFIG = validate_config({})
READING = CONFIG.mmnar.application.model_dump(mode="json") | CONFIG.mmnar.estimator.model_dump(mode="json")
DIGITS = {
    "Largest eigenvalue": 3,
    "Firms that change group": 0,
    "Mean change of a weight": 3,
    "Largest change of a weight": 2,
    "Mean largest weight": 3,
    "Firms in the smallest group": 0,
    "Largest absolute correlation with a printed column": 2,
    "Claims whose verdict changes": 0,
}

Fit = dict[str, Any]


def verdicts(fitted: Fit, printed: pd.DataFrame) -> list[str]:
    # The simulation's claims get no value, and so stay unchecked.
    measures = defaultdict(lambda: Measure(np.nan), application_measures(fitted, printed, READING, "real"))
    claims = judge_claims("mmnar", ROOT / "resources/mmnar/claims.yaml", measures, CONFIG.replications)
    return [claim.verdict for claim in claims]


def compare(fitted: Fit, whole: Fit, printed: pd.DataFrame) -> list[float]:
    """The rows of DIGITS. A firm's group is that of its largest weight, once groups are matched."""
    before = in_papers_order(whole, printed)
    after = in_papers_order(fitted, before)
    before = before.loc[after.index]
    change = (after - before).abs().to_numpy()
    groups = after.idxmax(axis=1)
    return [
        fitted["spectral_radius"],
        (groups != before.idxmax(axis=1)).sum(),
        change.mean(),
        change.max(),
        statistics(after)["mean largest weight"],
        min((groups == group).sum() for group in after),
        in_papers_order(fitted, printed).corrwith(printed).abs().max(),
        sum(a != b for a, b in zip(verdicts(fitted, printed), verdicts(whole, printed), strict=True)),
    ]


def summary(values: np.ndarray, digits: int) -> str:
    median, low, high = (f"{value:.{digits}f}" for value in np.quantile(values, [0.5, 0, 1]))
    return median if low == high else f"{median} ({low} to {high})"


def main() -> None:
    path = data_folder() / FILE_NAMES["prices"]
    if not path.exists():
        sys.exit(f"{path} does not exist. Set LATENTECON_DATA to the folder that holds it.")
    bars, missing = read_firms(path, read_tickers(ROOT / "resources/tickers.csv"))
    if missing:
        sys.exit(f"{path} lacks {', '.join(missing)}, and the comparison needs every firm.")
    printed = printed_memberships(read_printed(ROOT / "resources/mmnar/printed.csv"))
    panel = build_model(bars, READING)[0].panel

    def without(*firms: str, seed: int = CONFIG.seed) -> Fit:
        return describe(fit(MMNAR(panel.drop(columns=list(firms))), READING, seed))

    whole = without()
    cases = {
        f"All {panel.shape[1]}": [whole],
        f"Without {DELISTED}": [without(DELISTED)],
        "Without any one firm": [without(firm) for firm in panel],
        f"All, {OTHER_SEEDS} other seeds": [without(seed=CONFIG.seed + 1 + i) for i in range(OTHER_SEEDS)],
    }
    found = [np.array([compare(fitted, whole, printed) for fitted in fits]) for fits in cases.values()]
    rows = [
        [name, *(summary(values[:, row], digits) for values in found)]
        for row, (name, digits) in enumerate(DIGITS.items())
    ]
    replace_block(ROOT / "docs/data.md", "without a firm", grid(Panel([["", *cases]], rows)))


if __name__ == "__main__":
    main()
