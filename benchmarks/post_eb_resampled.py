"""Real data with a known truth, for `PostEB`.

Take the units of a data set that have many rows. Draw units, and then a few rows of each, with replacement. A
unit's mean over all its rows is then exactly its theta, and the regression on those means is the truth.
"""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

N_UNITS = 400
SIZES = ("equal", "random", "related")
# The log of a unit's size has this standard deviation; where it is related, this correlation with the
# outcome.
LOG_SIZE_SD, RELATED = 0.5, 0.7
LEAST_ROWS = 15
# Each model's formula, link, and the term that is judged.
MODELS = {
    "line": ("y ~ theta", "identity", "theta"),
    "quadratic": ("y ~ theta + I(theta**2)", "identity", "I(theta ** 2)"),
    "logit": ("event ~ theta", "logit", "theta"),
    "threshold": ("y ~ I(theta < {cut})", "identity", "I(theta < {cut})"),
    "interaction": ("y ~ theta * f", "identity", "theta:f"),
}
# The usual number of rows, or of at-bats. Each makes a unit's mean about 60% signal.
USUAL_SIZE = {"batters": 600, "lecturers": 8, "hsb82": 6, "exam": 7, "star_students": 4}


@dataclass(frozen=True)
class Population:
    """`rows` are sorted by unit, and have the columns unit, x, theta, y, event and f."""

    name: str
    rows: pd.DataFrame
    starts: np.ndarray
    counts: np.ndarray
    # The normal score of each unit's rank in its mean outcome.
    standing: np.ndarray
    cut: float

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of `PostEB.from_formula` that say how theta is measured."""
        counts = {"likelihood": "binomial", "trials": "size"} if self.name == "batters" else {}
        return {"unit": "unit", "measurement": "x"} | counts

    def sizes(self, kind: str, units: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Draw the units' sizes."""
        share = RELATED * (kind == "related")
        scores = share * self.standing[units] + np.sqrt(1 - share**2) * rng.normal(size=len(units))
        sizes = USUAL_SIZE[self.name] * np.exp(LOG_SIZE_SD * scores * (kind != "equal"))
        return np.maximum(sizes.round(), 2).astype(int)

    def draw(self, kind: str, rng: np.random.Generator, n_units: int = N_UNITS) -> pd.DataFrame:
        """Draw a sample. It has no column of theta."""
        units = rng.integers(len(self.counts), size=n_units)
        sizes = self.sizes(kind, units, rng)
        if self.name == "batters":
            rows = self.rows.iloc[units]
            found = rows.assign(unit=np.arange(n_units), size=sizes, x=rng.binomial(sizes, rows["theta"]))
        else:
            drawn = np.repeat(units, sizes)
            found = self.rows.iloc[self.starts[drawn] + rng.integers(self.counts[drawn])]
            found = found.assign(unit=np.repeat(np.arange(n_units), sizes))
        return found.drop(columns="theta").reset_index(drop=True)

    def truth(self, model: str, kind: str) -> float:
        """Return the coefficient in an endless sample with theta observed. Every outcome counts once."""
        rows, unit = self.rows, self.rows["unit"].to_numpy()
        theta, f, outcome = rows["theta"], rows["f"], rows["event" if model == "logit" else "y"].to_numpy()
        weights = 1 / self.counts
        if rows.groupby("unit")["event" if model == "logit" else "y"].nunique().max() > 1:
            units = np.repeat(np.arange(len(weights)), 4000)
            weights = weights * np.bincount(units, self.sizes(kind, units, np.random.default_rng(0)))
        regressors = {
            "quadratic": [theta, theta**2],
            "threshold": [theta < self.cut],
            "interaction": [theta, f, theta * f],
        }.get(model, [theta])
        design, params = np.column_stack([np.ones(len(rows)), *regressors]), np.zeros(len(regressors) + 1)
        for _ in range(25 if model == "logit" else 1):
            means = expit(design @ params) if model == "logit" else design @ params
            slopes = means * (1 - means) if model == "logit" else 1
            gram = (design.T * (weights[unit] * slopes)) @ design
            params = params + np.linalg.solve(gram, design.T @ (weights[unit] * (outcome - means)))
        return float(params[-1])


def _columns(name: str, data: pd.DataFrame) -> dict[str, Any]:
    """Return the unit, the measurement x, an outcome y, a binary one, and a dummy f to interact with."""
    if name == "batters":
        power = data["home_runs"] / data["at_bats"]
        found = (
            data.index,
            data["hits"] / data["at_bats"],
            data["log_pay"],
            data["all_star"],
            power > power.median(),
        )
    elif name == "lecturers":
        # Each lecturer's ratings by odd-numbered students measure theta; the others' mean is the outcome.
        is_odd = data["student"] % 2 == 1
        others = data["lecturer"].map(data[~is_odd].groupby("lecturer")["rating"].mean())
        serves = data.groupby("lecturer")["service"].transform("mean") > 0.5
        found = data["lecturer"], data["rating"].where(is_odd), others, data["service"], serves
    elif name == "hsb82":
        is_catholic = data["sector"] == "Catholic"
        found = data["school"], data["mAch"], data["ses"], is_catholic, is_catholic
    elif name == "exam":
        found = data["school"], data["normexam"], data["standLRT"], data["standLRT"] > 0, data["sex"] == "F"
    else:
        is_poor = (data["gkfreelunch"] == "FREE LUNCH").where(data["gkfreelunch"].notna())
        found = data["gktchid"], data["gktmathss"], data["gktreadss"], is_poor, data["gender"] == "FEMALE"
    return dict(zip(["unit", "x", "y", "event", "f"], found, strict=True))


@cache
def population(name: str) -> Population:
    """Read a data set from the folder `reference` of LATENTECON_DATA."""
    path = Path(os.environ.get("LATENTECON_DATA", "data")) / "reference" / f"{name}.csv"
    if not path.is_file():
        raise SystemExit(f"{path} is missing. docs/data.md says where it is from.")
    rows = pd.DataFrame(_columns(name, pd.read_csv(path, low_memory=False))).dropna().astype(float)
    if name != "batters":
        rows = rows[rows.groupby("unit")["x"].transform("size") >= LEAST_ROWS]
    rows = rows.assign(unit=pd.factorize(rows["unit"], sort=True)[0]).sort_values("unit", kind="stable")
    by_unit = rows.groupby("unit")
    counts, standing = by_unit.size().to_numpy(), ndtri((by_unit["y"].mean().rank() - 0.5) / by_unit.ngroups)
    cut = float(f"{by_unit['x'].mean().quantile(0.3):.3g}")
    rows = rows.assign(theta=by_unit["x"].transform("mean"))
    return Population(name, rows, np.cumsum(counts) - counts, counts, standing.to_numpy(), cut)
