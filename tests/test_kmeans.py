import numpy as np
import pytest
from sklearn.cluster import KMeans

from latentecon.numerics.kmeans import MAX_ROWS_FOR_RESTARTS, kmeans


@pytest.mark.parametrize("rows", [300, MAX_ROWS_FOR_RESTARTS + 500])
def test_reaches_the_optimum_that_scikit_learn_finds(rows):
    rng = np.random.default_rng(0)
    points = rng.normal(size=(rows, 2)) + 5 * rng.integers(2, size=(rows, 2))
    ours = kmeans(points, 4, rng)
    theirs = KMeans(4, n_init=5, tol=0, random_state=0).fit(points)
    assert ours.inertia == pytest.approx(theirs.inertia_, rel=1e-4)
    assert ours.inertia == pytest.approx(((points - ours.centres[ours.labels]) ** 2).sum())


def test_fewer_distinct_rows_than_clusters():
    points = np.repeat([[1.0], [3.0]], 5, axis=0)
    result = kmeans(points, 3, np.random.default_rng(0))
    np.testing.assert_allclose(result.centres[result.labels], points)
