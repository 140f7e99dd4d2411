"""A polynomial in calendar years gives the fit that the centred years give."""

import numpy as np
import pandas as pd
import pytest

from latentecon import shrink

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")


@pytest.fixture(scope="module")
def calendar_and_centred():
    rng = np.random.default_rng(0)
    teacher = np.repeat(np.arange(100), 5)
    theta = rng.normal(size=100)[teacher]
    data = pd.DataFrame({"teacher": teacher, "school": teacher // 10, "score": rng.normal(theta)})
    data = data.assign(
        y=rng.normal(theta), year=rng.integers(0, 20, 500), born=rng.integers(0, 20, 100)[teacher]
    )
    data["works"] = data["y"] > 0
    return data.assign(year=data["year"] + 2000, born=data["born"] + 1980), data


def test_shrink(calendar_and_centred):
    terms = "born + I(born**2) + I(born**3)"
    found, expected = (
        shrink(data, "score", unit="teacher", covariates=terms) for data in calendar_and_centred
    )
    np.testing.assert_allclose(found.effects, expected.effects, atol=1e-4)
    np.testing.assert_allclose(found.conf_int().iloc[-1], expected.conf_int().iloc[-1], rtol=1e-4)
