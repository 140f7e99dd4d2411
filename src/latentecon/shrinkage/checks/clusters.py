"""Look for groups of units, such as schools, that share both their covariates and part of their effects."""

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from latentecon.errors import AssumptionWarning
from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.between_units import Between, Projection
from latentecon.shrinkage.algebra.within_units import unit_sums
from latentecon.shrinkage.checks.shocks import MAX_COLUMNS, also_found, unused_columns
from latentecon.shrinkage.sample.factors import main_levels, renumbered
from latentecon.shrinkage.sample.rows import MeasuredRows
from latentecon.shrinkage.thresholds import CLUSTERS_LEVEL, LEAST_CLUSTERS, LEAST_DESIGN_EFFECT


def find_clusters(
    sample: MeasuredRows, table: pd.DataFrame, design: Floats, estimates: Floats, variances: Floats
) -> AssumptionWarning | None:
    """Try the table's unused columns as clusters, for the regression of the `estimates` on the `design`.

    Ignoring clusters multiplies a slope's variance by 1 + rho (sum_g X_g^2 / sum_i x_i^2 - 1), where rho is
    the residuals' correlation within clusters, x the covariate and X_g its total in a cluster (Moulton 1986).
    """
    projection, scale = Projection(Between(design), 1 / variances), np.sqrt(variances)[:, None]
    residuals, pulls = projection.residuals(estimates[:, None]) / scale, projection.pull[:, 1:] * scale
    unused, found = unused_columns(sample, table)[:MAX_COLUMNS], {}
    for j in unused:
        groups = _groups_of_units(sample, table.iloc[:, j])
        if groups is None:
            continue
        correlation, p_value = _intraclass_correlation(groups, residuals[:, 0])
        grouping = (unit_sums(groups, pulls, groups.max() + 1) ** 2).sum(axis=0) / (pulls**2).sum(axis=0)
        factor = 1 + correlation * (grouping.max() - 1)
        if p_value * len(unused) < CLUSTERS_LEVEL and factor > LEAST_DESIGN_EFFECT:
            found[table.columns[j]] = factor
    if not found:
        return None
    name = max(found, key=found.__getitem__)
    return AssumptionWarning(
        f"Units with the same {name!r} are alike both in their covariates and in their effects, so a slope's "
        f"true standard error is about {np.sqrt(found[name]):.1f} times that shown. If that column marks "
        f"groups such as schools, give cluster={name!r}.{also_found(found, name)}"
    )


def _groups_of_units(sample: MeasuredRows, column: pd.Series) -> Ints | None:
    """Return each unit's label, if the column sorts whole units into enough groups of several."""
    try:
        labels = pd.factorize(column)[0]
    except TypeError:  # cells that hold lists
        return None
    if not LEAST_CLUSTERS <= labels.max() + 1 <= sample.n_units / 2:
        return None
    groups, n_spanning = main_levels(sample.unit, labels, sample.n_units)
    if 2 * n_spanning > sample.n_units or groups.min() < 0 or not np.ptp(groups):
        return None
    return renumbered(groups)


def _intraclass_correlation(groups: Ints, values: Floats) -> tuple[float, float]:
    """Return the estimate from a one-way analysis of variance, and the p-value of its F test."""
    sizes, n = np.bincount(groups), len(groups)
    means = (np.bincount(groups, values) / sizes)[groups]
    between, within = len(sizes) - 1, n - len(sizes)
    ratio = (n * means.var() / between) / max(((values - means) ** 2).sum() / within, 1e-300)
    usual_size = (n - sizes @ sizes / n) / between
    return float((ratio - 1) / (ratio - 1 + usual_size)), float(fdtrc(between, within, ratio))
