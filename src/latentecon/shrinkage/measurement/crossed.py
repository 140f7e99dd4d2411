"""Factors with many levels that are crossed with the units, as students are with the lecturers they rate.

The model is x = theta_unit + a_level + covariates @ slopes + noise, with fixed effects a, so it holds even
if generous raters choose good lecturers. It is solved by conjugate gradients, with no matrix of dummies.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from formulaic.parser.types import Term
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, cg

from latentecon.errors import AssumptionWarning, EstimationError, InputError
from latentecon.inputs.columns import as_categories
from latentecon.inputs.design import categorical_variables
from latentecon.inputs.formulas import variables
from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.within_units import unit_means
from latentecon.shrinkage.measurement.models import CrossedEffects
from latentecon.shrinkage.sample.factors import FEW_LEVELS, is_crossed
from latentecon.shrinkage.thresholds import WEAK_LINKS_SHARE

# Simulated data sets. They measure only the small part of a unit's error that comes from other units.
PROBES = 24
TOLERANCE, PROBE_TOLERANCE = 1e-10, 1e-4


@dataclass(frozen=True)
class Factor:
    """A `column`'s level in each row, from 0. `names` are those of its reported contrasts, if any."""

    column: str
    levels: Ints
    names: list[str]


def split_crossed(terms: list[Term], rows: pd.DataFrame, unit: Ints) -> tuple[list[Term], list[Factor]]:
    """Take out of the terms each plain factor that has many levels and is crossed with the units."""
    others, factors = [], []
    for term in terms:
        columns = variables([term])
        plain = [{name, f"C({name})", f"C(`{name}`)"} for name in categorical_variables([term], rows)]
        is_plain = len(plain) == len(columns) == len(term.factors)
        if is_plain and all(any(part.expr in forms for forms in plain) for part in term.factors):
            groups = pd.DataFrame({name: as_categories(rows[name]) for name in columns}).groupby(
                columns, observed=True
            )
            levels = groups.ngroup().to_numpy(np.int64)
            if levels.max() >= FEW_LEVELS and is_crossed(unit, levels):
                names = [f"{term}[T.{label}]" for label in groups.size().index[1:]]
                factors.append(Factor(":".join(columns), levels, names))
                continue
        others.append(term)
    return others, factors


class _WithinUnits:
    """Weighted least squares of N values on the sparse `design` and an effect for each unit."""

    def __init__(self, unit: Ints, design: sparse.csr_array, precisions: Floats) -> None:
        self.totals = np.bincount(unit, precisions)
        # Multiplying by this takes the units' weighted means.
        self.averaging = sparse.csr_array((precisions / self.totals[unit], (unit, np.arange(len(unit)))))
        self._unit, self._weighted = unit, sparse.csr_array(design.T * precisions)
        gram, means = self._weighted @ design, sparse.csr_array(self.averaging @ design)
        across = sparse.csr_array(means.T * self.totals)
        self._normal = LinearOperator(gram.shape, lambda a: gram @ a - across @ (means @ a), dtype=float)
        self._scaling = sparse.diags_array(1 / gram.diagonal())

    def solve(self, values: Floats, tolerance: float) -> Floats:
        """Return the coefficients. Where only differences are identified, a factor's effects average zero."""
        right = self._weighted @ (values - (self.averaging @ values)[self._unit])
        solution, failed = cg(self._normal, right, rtol=tolerance, M=self._scaling)
        if failed:
            raise EstimationError(
                "The effects of the measurement covariates did not converge, since few of their levels link "
                "the units. Pool their levels, or leave them out."
            )
        return np.asarray(solution)


def fit_crossed(
    unit: Ints,
    factors: list[Factor],
    values: Floats,
    covariates: Floats,
    names: list[str],
    errors: Floats | None,
) -> CrossedEffects:
    """Estimate the factors' effects on the N x d `values`, beside those of the N x p `covariates`.

    `names` are those of the first covariates, and `errors` the rows' known standard errors.
    """
    n_rows, n_units = len(unit), int(unit.max()) + 1
    precisions = np.ones(n_rows) if errors is None else (errors**-2.0).mean(axis=1)
    for factor in factors:
        _refuse_absorbed(factor, covariates, names)
    blocks = [sparse.csr_array((np.ones(n_rows), (np.arange(n_rows), f.levels))) for f in factors]
    dummies = sparse.hstack(blocks, format="csr")
    varying = covariates - unit_means(unit, covariates, n_units, precisions)[unit]
    varying = varying[:, varying.std(axis=0) > 1e-8 * covariates.std(axis=0)]
    system = _WithinUnits(unit, sparse.hstack([dummies, sparse.csr_array(varying)], format="csr"), precisions)
    effects = np.column_stack([system.solve(column, TOLERANCE) for column in values.T])[: dummies.shape[1]]

    islands = [_islands(unit, factor.levels) for factor in factors]
    freedom = n_rows - n_units - varying.shape[1]
    left = freedom - sum(
        block.shape[1] - island.max() - 1 for block, island in zip(blocks, islands, strict=True)
    )
    if left < values.shape[1] and errors is None:
        raise InputError(
            f"{' and '.join(repr(f.column) for f in factors)} has so many levels that no variation is left "
            "to estimate the noise. Pool its levels, or leave it out."
        )
    net = values - dummies @ effects
    residuals = (net - (system.averaging @ net)[unit])[:, 0]
    ratio = freedom / max(left, 1)
    noise = 1.0 if errors is not None else precisions @ residuals**2 / max(left, 1)
    largest = max(factors, key=lambda factor: factor.levels.max()).levels
    relative_spread = (dummies @ effects[:, 0]).std() / np.sqrt(noise + 1e-300)
    own, borrowed = _variances(system, unit, largest, dummies, precisions, relative_spread)
    inflation, share = (own + borrowed) * system.totals, float(np.mean(borrowed / (own + borrowed)))

    parts = np.split(effects, np.cumsum([block.shape[1] for block in blocks])[:-1])
    contrasts = [(part[1:] - part[0])[: len(f.names)] for f, part in zip(factors, parts, strict=True)]
    notes = [
        f"No level of {f.column!r} links {n_units - np.bincount(island).max():,} of the units to the rest. "
        "They are compared as if their levels were average."
        for f, island in zip(factors, islands, strict=True)
        if island.max()
    ]
    return CrossedEffects(net, np.vstack(contrasts), np.maximum(inflation, 1), share, ratio, notes)


def check_links(factors: list[Factor], effects: CrossedEffects) -> AssumptionWarning | None:
    """Warn if so few levels link the units that whole sets of them share their errors."""
    if effects.borrowed < WEAK_LINKS_SHARE:
        return None
    return AssumptionWarning(
        f"The units are weakly connected by {' and '.join(repr(factor.column) for factor in factors)}, as "
        f"firms are when few workers move between markets: {effects.borrowed:.0%} of a unit's error variance "
        "comes from other units. Errors that units share are taken to be independent here, so the spread of "
        "theta, the effects and their intervals may be far off. For the variance of worker and firm effects, "
        "use the leave-out estimator of Kline, Saggio and Solvsten (2020), as in the package PyTwoWay."
    )


def _refuse_absorbed(factor: Factor, covariates: Floats, names: list[str]) -> None:
    left = covariates - unit_means(factor.levels, covariates, factor.levels.max() + 1)[factor.levels]
    for name, within, overall in zip(names, left.std(axis=0), covariates.std(axis=0), strict=False):
        if within <= 1e-8 * overall:
            raise InputError(
                f"The effects of {factor.column!r} absorb the measurement covariate {name}. Leave that out."
            )


def _islands(unit: Ints, levels: Ints) -> Ints:
    """Number the sets of units that levels link, directly or through other units."""
    n_units = unit.max() + 1
    size = n_units + levels.max() + 1
    links = sparse.coo_array((np.ones(len(unit)), (unit, n_units + levels)), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1][:n_units])


def _variances(
    system: _WithinUnits,
    unit: Ints,
    levels: Ints,
    dummies: sparse.csr_array,
    precisions: Floats,
    relative_spread: float,
) -> tuple[Floats, Floats]:
    """Return the variance of each unit's estimate in two parts, where a row's is 1 / its precision.

    If all other units' thetas were known, it would be 1 / sum_c w_c (1 - w_c / w_level), over the unit's
    cells c with total precision w_c. That estimator is efficient, so the real one's error is its error plus
    an uncorrelated rest (Hausman 1978). The rest is simulated, with level effects of `relative_spread`.
    """
    cells = sparse.csr_array((precisions, (unit, levels)))
    level_totals = np.bincount(levels, precisions)
    information = system.totals - cells.power(2) @ (1 / level_totals)
    is_linked = information > 1e-9 * system.totals
    information = np.where(is_linked, information, system.totals)
    rng, rests = np.random.default_rng(0), []
    for _ in range(PROBES):
        noise = rng.standard_normal(len(unit)) / np.sqrt(precisions)
        values = noise + dummies @ rng.normal(0, relative_spread, dummies.shape[1])
        errors = system.averaging @ (
            values - dummies @ system.solve(values, PROBE_TOLERANCE)[: dummies.shape[1]]
        )
        level_means = (np.bincount(levels, precisions * noise) / level_totals)[levels] * is_linked[unit]
        rest = errors - np.bincount(unit, precisions * (noise - level_means)) / information
        rests.append(rest - np.median(rest))  # an error that all units share moves none against the others
    return 1 / information, np.mean(np.square(rests), axis=0)
