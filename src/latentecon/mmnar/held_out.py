"""Tests of one half of the periods on the other. Their links keep their signs, so noise has mean zero.

The networks that are decomposed have no negative link. Persistent series correlate by chance more than
others do, so in those networks they pass for a group, in both halves alike.
"""

from collections.abc import Sequence

import numpy as np

from latentecon.numerics.arrays import Floats

CLEAR = 3.0  # standard errors
FEWEST_DEGREES_OF_FREEDOM = 3
FACTOR_ITERATIONS = 30


def off_diagonal(matrix: Floats) -> Floats:
    """The symmetric part, without its diagonal."""
    links = (matrix + matrix.T) / 2
    np.fill_diagonal(links, 0)
    return links


def agreement(early: Floats, late: Floats) -> float:
    """A z statistic of whether the links have the same signs in both halves."""
    products = np.triu(early * late, 1)
    return float(products.sum() / (np.linalg.norm(products) or 1.0))


def dimension_returns(directions: Sequence[Floats], links: Sequence[Floats], *, correlations: bool) -> bool:
    """Whether each half's links are positive definite on the K leading eigenvectors of the other half.

    With fewer than K groups, the smallest eigenvalue there is noise. Its standard error is read from the
    difference between the halves, less what lies along the K - 1 stronger directions.
    """
    from scipy.special import ndtr, stdtrit

    total = variance = freedom = 0.0
    for vectors, other in zip(directions, links[::-1], strict=True):
        diagonal = communalities(other, vectors[:, :-1]) if correlations else np.zeros(len(other))
        values, rotation = np.linalg.eigh(vectors.T @ (other @ vectors + diagonal[:, None] * vectors))
        weights, stronger = (vectors @ rotation[:, 0]) ** 2, vectors @ rotation[:, 1:]
        gaps = links[0] - links[1]
        gaps -= stronger @ (stronger.T @ gaps)
        gaps = off_diagonal(gaps - gaps @ stronger @ stronger.T) / (1 - stronger.shape[1] / len(gaps))
        total, variance = total + values[0], variance + weights @ gaps**2 @ weights
        n_series = 1 / (weights @ weights)  # how many the direction rests on, in effect
        freedom += n_series * (n_series - 1) / 4  # their pairs, averaged over the halves
    return bool(total > stdtrit(max(freedom, FEWEST_DEGREES_OF_FREEDOM), ndtr(CLEAR)) * np.sqrt(variance))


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
