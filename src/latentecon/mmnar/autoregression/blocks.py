"""The circular block bootstrap: periods are drawn in blocks, which keep the dependence between them."""

import numpy as np

from latentecon.numerics.arrays import Floats, Ints

FEWEST_BLOCKS = 10


def default_block_length(n_periods: int) -> int:
    """That for series without memory."""
    return int(np.ceil(n_periods ** (1 / 3)))


def block_length_for(panel: Floats) -> int:
    """The length that suits the series' mean autocorrelations, up to the first that is within noise.

    It is (1.5 T)^(1/3) (sum |k| r_k / sum r_k)^(2/3), which minimises the error of the variance of a mean.
    """
    n_periods = len(panel)
    standardised = ((series - series.mean()) / series.std() for series in panel.T)
    power = sum(np.abs(np.fft.rfft(series, 2 * n_periods)) ** 2 for series in standardised)
    memory = np.fft.irfft(power)[1:n_periods] / panel.size
    memory = memory[: np.argmax(memory < 2 / np.sqrt(n_periods))]
    reach = 2 * np.arange(1, len(memory) + 1) @ memory / (1 + 2 * memory.sum())
    length = min(int(np.ceil((1.5 * n_periods * reach**2) ** (1 / 3))), n_periods // FEWEST_BLOCKS)
    return max(length, default_block_length(n_periods))


def draw_rows(n_periods: int, block_length: int, rng: np.random.Generator) -> Ints:
    """`n_periods` row numbers, in blocks that start at random and wrap round the end."""
    starts = rng.integers(n_periods, size=-(-n_periods // block_length))
    return (starts[:, None] + np.arange(block_length)).ravel()[:n_periods] % n_periods
