import numpy as np
import pandas as pd
import pytest

from latentecon.mmnar import simulate


@pytest.fixture(scope="session")
def truth():
    """Sixty units in three groups: 45 pure, 15 split between the first two."""
    return np.vstack([np.repeat(np.eye(3), 15, axis=0), np.tile([0.5, 0.5, 0.0], (15, 1))])


@pytest.fixture(scope="session")
def panel(truth):
    """A labelled panel whose groups are well separated."""
    values = simulate(truth, 0.02 + 0.88 * np.eye(3), 4000, persistence=0.8, seed=1).panel
    dates = pd.bdate_range("2001-01-01", periods=len(values))
    return pd.DataFrame(values, dates, [f"u{number:02d}" for number in range(len(truth))])
