from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from latentecon.cli import main
from latentecon.presentation import plotting


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command in an empty folder. Plots are slow to draw, so they are blank unless asked for."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LATENTECON_DEBUG", raising=False)
    save = plotting.save_figure

    def save_blank(figure, path, file_format):
        save(Figure(figsize=(0.1, 0.1)), path, file_format)

    def run(*arguments, draw=False):
        monkeypatch.setattr(plotting, "save_figure", save if draw else save_blank)
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return Outcome(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def network():
    """Two groups of 20 nodes with effects near 0 and 3, and their links, each listed once."""
    rng = np.random.default_rng(1)
    group = np.repeat([0, 1], 20)
    upper = np.triu(rng.random((40, 40)) < np.where(group[:, None] == group, 0.3, 0.02), 1)
    adjacency = upper | upper.T
    effects, x = 3 * group + rng.normal(0, 0.5, 40), rng.normal(size=40)
    y = effects + adjacency @ effects / adjacency.sum(axis=1) + x + rng.normal(0, 0.3, 40)
    ids = np.array(["NA", "=1+1", "Zoé", *(f"{number:05}" for number in range(1001, 1038))])
    nodes = pd.DataFrame({"node": ids, "y": y, "x": x, "side": np.array(["west", "east"])[group]})
    source, target = np.nonzero(upper)
    return nodes, pd.DataFrame({"source": ids[source], "target": ids[target]})


@pytest.fixture
def panel():
    """A VAR(1) of two blocks of four series."""
    rng = np.random.default_rng(2)
    phi = np.kron([[0.17, 0.03], [0.03, 0.17]], np.ones((4, 4)))
    values = rng.normal(size=(400, 8))
    for t in range(1, 400):
        values[t] += phi @ values[t - 1]
    dates = pd.bdate_range("2020-01-01", periods=400, name="date")
    return pd.DataFrame(values, dates, ["A", "B", "C", "D", "E", "F", "NA", "T"])


@pytest.fixture
def pupils():
    """60 teachers with 5 pupils each; the outcome rises by 2 with the teacher's effect."""
    rng = np.random.default_rng(3)
    theta = np.repeat(rng.normal(size=60), 5)
    return pd.DataFrame(
        {
            "teacher": np.repeat([f"{number:03}" for number in range(60)], 5),
            "score": theta + rng.normal(size=300),
            "y": 2 * theta + rng.normal(size=300),
            "region": rng.choice(["EU", "NA", "SA"], 300),
        }
    )
