"""Tests of one half of the periods on the other. Their links keep their signs, so noise has mean zero.

The networks that are decomposed have no negative link. Persistent series correlate by chance more than
others do, so in those networks they pass for a group, in both halves alike.
"""

from collections.abc import Sequence

import numpy as np

from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.thresholds import DIMENSION_Z
from latentecon.numerics.arrays import Floats

FEWEST_DEGREES_OF_FREEDOM = 3
FACTOR_ITERATIONS = 30


def off_diagonal(matrix: Floats) -> Floats:
    """The symmetric part, without its diagonal."""
    links = (matrix + matrix.T) / 2
    np.fill_diagonal(links, 0)
    return links


def shock_links(sample: Sample, first_step: str) -> list[Floats]:
    """For each half of the periods, the correlations between different series' shocks."""
    return [off_diagonal(half.shock_correlations(first_step)) for half in sample.halves]


def signs_agree(early: Floats, late: Floats) -> bool:
    """Whether the links have the same signs in both halves, clearly more often than by chance."""
    products = np.triu(early * late, 1)
    return bool(products.sum() > DIMENSION_Z * np.linalg.norm(products))


def dimension_returns(
    directions: Sequence[Floats],
    links: Sequence[Floats],
    *,
    correlations: bool,
    noise: Sequence[Floats] | None = None,
) -> bool:
    """Whether each half's links are positive definite on the K leading eigenvectors of the other half.

    With fewer than K groups, the smallest eigenvalue there is noise. Its standard error is read from the
    difference between the halves, less what lies along the K - 1 stronger directions. That difference
    also holds any real change in the links. `noise`, one matrix for each half, replaces it; each half must
    then be clear on its own.
    """
    from scipy.special import ndtr, stdtrit

    errors = [links[0] - links[1]] * 2 if noise is None else noise[::-1]
    smallest, variances, freedom = np.zeros(2), np.zeros(2), 0.0
    for half, (vectors, other, gaps) in enumerate(zip(directions, links[::-1], errors, strict=True)):
        diagonal = communalities(other, vectors[:, :-1]) if correlations else np.zeros(len(other))
        values, rotation = np.linalg.eigh(vectors.T @ (other @ vectors + diagonal[:, None] * vectors))
        weights, stronger = (vectors @ rotation[:, 0]) ** 2, vectors @ rotation[:, 1:]
        gaps = gaps - stronger @ (stronger.T @ gaps)
        gaps = off_diagonal(gaps - gaps @ stronger @ stronger.T) / (1 - stronger.shape[1] / len(gaps))
        smallest[half], variances[half] = values[0], weights @ gaps**2 @ weights
        n_series = 1 / (weights @ weights)  # how many the direction rests on, in effect
        freedom += n_series * (n_series - 1) / 4  # their pairs, averaged over the halves
    critical = stdtrit(max(freedom, FEWEST_DEGREES_OF_FREEDOM), ndtr(DIMENSION_Z))
    if noise is None:
        return bool(smallest.sum() > critical * np.sqrt(variances.sum()))
    return bool((smallest > critical * np.sqrt(variances)).all())


def sampling_noise(shocks: Floats) -> Floats:
    """Chance differences in the correlations, as large as those between two samples of this length.

    They are taken between alternate stretches of root T periods, which a slow change moves alike.
    """
    is_odd = np.arange(len(shocks)) // int(np.sqrt(len(shocks))) % 2 == 1
    parts = []
    for part in (shocks[is_odd], shocks[~is_odd]):
        part = part / np.maximum(np.linalg.norm(part, axis=0), np.finfo(float).tiny)
        parts.append(part.T @ part)
    return off_diagonal(parts[0] - parts[1]) / np.sqrt(2)


def communalities(correlations: Floats, start: Floats) -> Floats:
    """The diagonal that as many factors as `start` has columns imply, by iterated principal axes.

    Without it, a strong common factor would hide the groups of a small panel.
    """
    vectors, diagonal = start, np.zeros(len(start))
    for _ in range(FACTOR_ITERATIONS):
        vectors = np.linalg.qr(correlations @ vectors + diagonal[:, None] * vectors)[0]
        inner = vectors.T @ (correlations @ vectors + diagonal[:, None] * vectors)
        diagonal = (vectors @ inner * vectors).sum(axis=1).clip(0, 1)
    return diagonal
