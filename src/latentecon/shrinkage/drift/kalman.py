"""The Kalman filter and smoother for all units at once. Time and memory are linear in the number of cells.

The state is a unit's lasting and fading parts. With S the covariance matrix of a unit's cells, the filter
gives y' S^-1 y and det S, and the smoother gives S^-1 y and the diagonal of S^-1 (Durbin and Koopman, "Time
Series Analysis by State Space Methods", Sections 4.3 and 4.5).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from latentecon.numerics.arrays import Floats, Ints


class Process(NamedTuple):
    """The variances of theta's two parts and of a one-off shock, and the fading part's AR(1) coefficient."""

    lasting: float
    fading: float
    shock: float
    persistence: float

    def autocovariance(self, lags: Ints | Floats) -> Floats:
        """Return Cov(theta_t, theta_(t + lag))."""
        return np.asarray(self.lasting + self.fading * self.persistence**lags)


@dataclass(frozen=True)
class Timeline:
    """Each cell's unit and time, sorted by unit and then by time."""

    unit: Ints
    time: Floats

    @cached_property
    def counts(self) -> Ints:
        """Each unit's number of cells."""
        return np.bincount(self.unit)

    @cached_property
    def order(self) -> Ints:
        """The units by falling number of cells, so that those with a k-th cell come first."""
        return np.argsort(-self.counts, kind="stable")

    @cached_property
    def steps(self) -> list[tuple[Ints, Floats]]:
        """For k = 0, 1, ...: the k-th cells of the units in `order`, and the time since their last cells."""
        first, counts = (np.cumsum(self.counts) - self.counts)[self.order], self.counts[self.order]
        cells = [first[: np.count_nonzero(counts > k)] + k for k in range(counts[0])]
        return [(own, self.time[own] - self.time[own - (k > 0)]) for k, own in enumerate(cells)]


@dataclass(frozen=True)
class Filtered:
    """The errors of predicting each cell from the unit's earlier ones, for several columns at once.

    Attributes:
        errors: k x N, a row for each column.
        variances: Theirs, by cell.
        gains: For each step, how far an error moves the lasting and the fading part; and the fading's decay.
        state: The two parts after each unit's last cell, 2 x k x n, in the timeline's order.
        spread: Their variances and covariance, 3 x n: lasting, both, fading.
    """

    errors: Floats
    variances: Floats
    gains: list[tuple[Floats, Floats, Floats]]
    state: Floats
    spread: Floats

    @property
    def whitened(self) -> Floats:
        """The columns times S^(-1/2): least squares on these is generalised least squares."""
        return np.asarray(self.errors / np.sqrt(self.variances))


def run_filter(timeline: Timeline, process: Process, noise: Floats, columns: Floats) -> Filtered:
    """Filter k x N `columns` of mean zero, whose cells have the variances `noise` beside the shock's."""
    n_units = len(timeline.counts)
    state = np.zeros((2, len(columns), n_units))
    spread = np.array([[process.lasting], [0.0], [process.fading]]).repeat(n_units, axis=1)
    errors, variances, gains = np.empty_like(columns), np.empty(len(noise)), []
    for cells, gaps in timeline.steps:
        (lasting, fading), (of_lasting, of_both, of_fading) = (
            state[..., : len(cells)],
            spread[:, : len(cells)],
        )
        decay = np.exp(np.log(process.persistence) * gaps)
        fading *= decay
        of_both *= decay
        of_fading += (process.fading - of_fading) * (1 - decay**2)

        with_lasting, with_fading = of_lasting + of_both, of_fading + of_both
        variances[cells] = variance = with_lasting + with_fading + process.shock + noise[cells]
        errors[:, cells] = error = columns[:, cells] - lasting - fading
        lasting_gain, fading_gain = with_lasting / variance, with_fading / variance
        lasting += lasting_gain * error
        fading += fading_gain * error
        of_lasting -= lasting_gain * with_lasting
        of_both -= lasting_gain * with_fading
        of_fading -= fading_gain * with_fading
        gains.append((lasting_gain, fading_gain, decay))
    return Filtered(errors, variances, gains, state, spread)


def run_smoother(timeline: Timeline, filtered: Filtered) -> tuple[Floats, Floats]:
    """Return S^-1 times each column (k x N), and the diagonal of S^-1."""
    solved, diagonal = np.empty_like(filtered.errors), np.empty_like(filtered.variances)
    # What a unit's later cells say of its state: Durbin and Koopman's r and N.
    pull, information = np.zeros_like(filtered.state), np.zeros_like(filtered.spread)
    for (cells, _), (lasting_gain, fading_gain, decay) in zip(
        timeline.steps[::-1], filtered.gains[::-1], strict=True
    ):
        (lasting, fading), (on_lasting, on_both, on_fading) = (
            pull[..., : len(cells)],
            information[:, : len(cells)],
        )
        precision = 1 / filtered.variances[cells]
        own = filtered.errors[:, cells] * precision - lasting_gain * lasting - fading_gain * fading
        via_lasting = on_lasting * lasting_gain + on_both * fading_gain
        via_fading = on_both * lasting_gain + on_fading * fading_gain
        precision += lasting_gain * via_lasting + fading_gain * via_fading
        solved[:, cells], diagonal[cells] = own, precision

        lasting += own
        fading[:] = (fading + own) * decay
        on_lasting += precision - 2 * via_lasting
        on_both[:] = (on_both + precision - via_lasting - via_fading) * decay
        on_fading[:] = (on_fading + precision - 2 * via_fading) * decay**2
    return solved, diagonal


def run_forecast(
    timeline: Timeline, process: Process, filtered: Filtered, time: float
) -> tuple[Floats, Floats]:
    """Return each unit's expected theta at a later `time`, for each column (k x n), and its variance."""
    places = np.argsort(timeline.order)
    (lasting, fading), (of_lasting, of_both, of_fading) = (
        filtered.state[..., places],
        filtered.spread[:, places],
    )
    decay = process.persistence ** (time - timeline.time[np.cumsum(timeline.counts) - 1])
    variance = of_lasting + 2 * decay * of_both + decay**2 * of_fading + (1 - decay**2) * process.fading
    return lasting + decay * fading, variance
