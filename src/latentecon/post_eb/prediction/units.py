"""The posteriors of the units in new rows: the fit's own units, or others that the rows measure."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.columns import finite_numbers, require_cells
from latentecon.inputs.labels import locate
from latentecon.numerics.arrays import Floats, Ints
from latentecon.post_eb.effects.quadrature import as_quadrature, moved
from latentecon.post_eb.prediction.shrunk_units import model_to_numbers, new_posteriors
from latentecon.post_eb.problem import Fit, Problem
from latentecon.post_eb.steps.first_stage import posterior_under
from latentecon.shrinkage.algebra.within_units import solve_symmetric, totals_by, unit_means, unit_sums
from latentecon.shrinkage.hierarchy.posteriors import Posteriors
from latentecon.shrinkage.likelihoods.signals import (
    BinomialSignals,
    NormalSignals,
    PoissonSignals,
    Signals,
    TabulatedSignals,
)
from latentecon.shrinkage.priors.posterior import Posterior
from latentecon.shrinkage.priors.protocol import Prior
from latentecon.shrinkage.sample.factors import codes, renumbered

SIGNALS: dict[str, Any] = {
    kind.likelihood: kind for kind in (NormalSignals, BinomialSignals, PoissonSignals, TabulatedSignals)
}


def locate_rows(rows: pd.DataFrame, labels: pd.Index) -> Ints:
    """Return where each row stands among `labels`, whose names are its columns; -1 if nowhere."""
    wanted = rows[list(labels.names)].set_index(list(labels.names)).index
    return locate(wanted, labels) if labels.nlevels == 1 else np.asarray(labels.get_indexer(wanted))


@dataclass(frozen=True)
class UnitModel:
    """The first stage as plain numbers.

    Attributes:
        labels: The fit's units, named by their columns; None if every row is its own.
        signals: The fields of their signals.
        offsets: n x d. How far the controls and the precision move each one's prior, if they do.
        scale: n x 1. How far the precision stretches it, if it does.
        seen: A hash of each measured row's unit and values.
        noise_variance: That of one normal measurement, if it was estimated.
        is_adjusted: Whether covariates or occasions were taken out of the measurements.
        shift_slopes: Those of the priors' means on one, the log standard error, and the units' mean data.
        level: The mean of those means.
        scale_slopes: Those of the log of the scale on one and the log of the standard error.
        shrink_model: The model of `shrink`, where the effects come from it; it then replaces the prior.
        moves: For a vector theta, n x d: what takes the prior's posterior means to the reported ones.
    """

    likelihood: str
    measurement: list[str]
    standard_error: list[str]
    size: str | float | None
    labels: pd.Index | None
    signals: dict[str, Any]
    prior: Prior
    offsets: Floats | None
    scale: Floats | None
    breaks: Floats | None
    seen: np.ndarray
    noise_variance: Floats | None
    is_adjusted: bool
    shift_slopes: Floats | None
    level: Floats | None
    scale_slopes: Floats | None
    shrink_model: dict[str, Any] | None = None
    moves: Floats | None = None

    @classmethod
    def of(cls, problem: Problem, fit: Fit, unit_data: Floats) -> "UnitModel":
        """Read a fit. `unit_data` holds what else may shift the prior, with NaN for a unit that lacks it."""
        sample, columns, first = problem.sample, problem.sample.columns, fit.first
        signals, offsets, scale = first.measured.signals, first.posterior.shift, first.posterior.scale
        if first.centred.offsets is not None:
            offsets = first.centred.offsets[:, None]
        follows = fit.estimator.first.log_error is not None
        design = np.column_stack([np.ones(sample.n_units), _log_error(signals) * follows, unit_data])
        known = np.isfinite(design).all(axis=1)

        def slopes(values: Floats, k: int) -> Floats:
            given = design[known, :k]
            return solve_symmetric(given.T @ given, given.T @ values[known])[0]

        found = cls(
            signals.likelihood,
            list(columns.measurement),
            list(columns.standard_error),
            columns.size,
            None if columns.unit is None else sample.labels,
            {field.name: getattr(signals, field.name) for field in fields(signals)},
            first.prior,
            offsets,
            scale,
            fit.estimator.first.breaks,
            np.empty(0),
            first.measured.noise_variance,
            first.measured.slopes is not None or first.measured.shock_variance is not None,
            None if first.shift is None else slopes(first.shift.fitted, design.shape[1]),
            None if first.shift is None else np.average(first.shift.fitted, 0, sample.sampling.weights),
            None if scale is None else slopes(np.log(scale), 2),
        )
        if (model := fit.units.shrink_model()) is not None:
            pooled = problem.measured.signals
            found = replace(
                found, shrink_model=model_to_numbers(model, pooled, _log_error(pooled), unit_data)
            )
        elif not fit.units.uses_first_prior:
            found = replace(found, moves=fit.units.moments[0] - first.posterior.means())
        is_measured = sample.is_measured
        return replace(found, seen=found._hashes(sample.data[is_measured], sample.unit[is_measured]))

    @property
    def measured(self) -> list[str]:
        """The columns that measure theta."""
        return [*self.measurement, *self.standard_error, *([self.size] if isinstance(self.size, str) else [])]

    def _hashes(self, rows: pd.DataFrame, unit: Ints) -> np.ndarray:
        values = pd.DataFrame(rows[self.measured].to_numpy(float))
        keys = values if self.labels is None else values.assign(unit=unit)
        return pd.util.hash_pandas_object(keys, index=False).to_numpy()

    def known_units(self, rows: pd.DataFrame) -> Ints | None:
        """Return each row's unit in the fit, or -1; None if they hold a measurement it did not see."""
        if self.labels is None or not set(self.labels.names) <= set(rows):
            return None
        unit = locate_rows(rows, self.labels)
        if not set(self.measured) <= set(rows):
            return unit
        is_measured = rows[self.measured].notna().all(axis=1).to_numpy()
        is_seen = np.isin(self._hashes(rows[is_measured], unit[is_measured]), self.seen)
        return unit if is_seen[unit[is_measured] >= 0].all() else None

    def fitted_posterior(self) -> Posterior:
        """Return the posteriors of the fit's units."""
        if self.shrink_model is not None:
            return as_quadrature(Posteriors.from_numbers(self.shrink_model["posteriors"]), self.breaks)
        found = self._posterior(SIGNALS[self.likelihood](**self.signals), self.offsets, self.scale)
        return found if self.moves is None else moved(found, self.moves)

    def new_units(self, rows: pd.DataFrame) -> Ints:
        """Number the units that `rows` measure; -1 for the other rows."""
        if not set(self.measured) <= set(rows):
            return np.full(len(rows), -1)
        unit: Ints = np.arange(len(rows))
        if self.labels is not None and set(self.labels.names) <= set(rows):
            unit = codes(rows, list(self.labels.names))
        is_measured = rows[self.measured].notna().all(axis=1).to_numpy() & (unit >= 0)
        if isinstance(self.size, str):
            is_measured &= rows[self.size].to_numpy(float) != 0
        return renumbered(np.where(np.isin(unit, unit[is_measured]), unit, -1))

    def new_posterior(self, rows: pd.DataFrame, unit: Ints, unit_data: Floats) -> Posterior:
        """Return the posteriors of new units, from their rows and their mean data."""
        if self.is_adjusted or self.likelihood == TabulatedSignals.likelihood:
            raise InputError(
                "The new data measure units afresh, which a model with measurement covariates, occasions or "
                "your own likelihood cannot do after the fit. Add those rows to the data, without an "
                "outcome, and fit again: predict() then covers them."
            )
        is_measured = rows[self.measured].notna().all(axis=1).to_numpy()
        signals = self._signals(rows[is_measured], unit[is_measured])
        if self.shrink_model is not None:
            found = new_posteriors(self.shrink_model, signals, _log_error(signals), unit_data)
            return as_quadrature(found, self.breaks)
        design = np.column_stack([np.ones(len(unit_data)), _log_error(signals), unit_data])
        scale = None if self.scale_slopes is None else np.exp(design[:, :2] @ self.scale_slopes)
        offsets = None
        if self.shift_slopes is not None and self.level is not None:
            offsets = design @ self.shift_slopes - self.level * (1 if scale is None else scale)
        return self._posterior(signals, offsets, scale)

    def _signals(self, rows: pd.DataFrame, unit: Ints) -> Signals:
        values, n = finite_numbers(rows, self.measurement), unit.max() + 1
        if self.likelihood != NormalSignals.likelihood:
            sizes = (
                finite_numbers(rows, [self.size])
                if isinstance(self.size, str)
                else values * 0 + (self.size or 1)
            )
            most = sizes if self.likelihood == BinomialSignals.likelihood else np.where(sizes > 0, np.inf, 0)
            require_cells(
                (values >= 0) & (values <= most), rows, self.measurement, "a count that its size allows"
            )
            counts: Signals = SIGNALS[self.likelihood](
                totals_by(unit, values[:, 0]), totals_by(unit, sizes[:, 0])
            )
            return counts
        if self.noise_variance is not None:
            return NormalSignals(
                unit_means(unit, values, n), self.noise_variance / np.bincount(unit)[:, None, None]
            )
        errors = finite_numbers(rows, self.standard_error)
        require_cells(errors > 0, rows, self.standard_error, "a positive standard error")
        variances = 1 / unit_sums(unit, errors**-2.0, n)
        means = unit_sums(unit, values / errors**2, n) * variances
        return NormalSignals(means, variances[:, :, None] * np.eye(values.shape[1]))

    def _posterior(self, signals: Any, offsets: Floats | None, scale: Floats | None) -> Posterior:
        if offsets is None:
            return posterior_under(self.prior, signals, None, None, self.breaks)
        if not signals.is_additive:
            return posterior_under(
                self.prior, replace(signals, offsets=offsets[:, 0]), None, None, self.breaks
            )
        stretch = np.ones((1, 1)) if scale is None else scale
        centred = NormalSignals(
            (signals.values - offsets) / stretch, signals.noise / stretch[:, :, None] ** 2
        )
        return posterior_under(self.prior, centred, offsets, scale, self.breaks)


def _log_error(signals: Signals) -> Floats:
    """Up to a constant that does not depend on the sample."""
    return np.asarray(np.log(signals.working_values(np.zeros((1, 1)))[1]).sum(axis=1) / 2)
