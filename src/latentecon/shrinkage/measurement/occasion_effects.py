"""Whether to take the occasions' common effects out of the measurements, when the user does not say.

Those effects, of years say, are estimated from how each unit's measurements change. Whatever makes all units
change as they age, such as experience, then passes for an effect of the years. Taking it out makes late
cohorts look worse than early ones. No data can settle which it is, but the symptom can be seen: once the
effects are out, a unit's level depends on when it was measured.
"""

import numpy as np
from scipy.special import chdtrc, fdtrc

from latentecon.errors import AssumptionWarning
from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.within_units import RANK_TOLERANCE, unit_means, unit_sums
from latentecon.shrinkage.sample.factors import dummies, level_effects_p_value, renumbered
from latentecon.shrinkage.thresholds import COHORTS_LEVEL, LEAST_COHORT_SHIFT, LEVEL_EFFECTS_LEVEL


def decide_netting(
    name: str,
    unit: Ints,
    occasion: Ints,
    values: Floats,
    covariates: Floats,
    controls_go_in: str = "measurement_covariates",
) -> tuple[bool, AssumptionWarning | None]:
    """Return whether to net out the occasions' effects, and a warning if the two ways disagree.

    They are netted out if a test finds them. Where the two ways disagree, the one is taken under which the
    units' means lie closer together, as they should once a nuisance is gone.

    Args:
        name: The column of occasions.
        unit: Each row's unit, numbered from 0.
        occasion: Each row's occasion, likewise. There must be few.
        values: The N x d measurements.
        covariates: N x p, what else moves them; p may be 0.
        controls_go_in: Where the warning should tell the user to put experience.
    """
    cell = renumbered(unit * (occasion.max() + 1) + occasion)
    n_cells = cell.max() + 1
    cell_unit, cell_occasion = np.empty((2, n_cells), dtype=np.int64)
    cell_unit[cell], cell_occasion[cell] = unit, occasion
    controls = unit_means(cell, covariates, n_cells) if covariates.size else np.empty((n_cells, 0))
    regression = _TwoWay(cell_unit, controls, dummies(cell_occasion))
    columns = unit_means(cell, values, n_cells).T
    # The test on rows is the sharper where all units share the occasions, but misses a trend across cohorts.
    p_value = min(level_effects_p_value(unit, occasion, values), *map(regression.effects_p_value, columns))
    if p_value >= LEVEL_EFFECTS_LEVEL:
        return False, None
    for net_sd, gross_sd in filter(None, map(regression.disagreement, columns)):
        is_netted = net_sd < gross_sd
        return is_netted, AssumptionWarning(
            f"The two ways to treat {name!r} disagree. The units' means have an sd of {net_sd:.3g} net of "
            f"its effects, and {gross_sd:.3g} with them in, so they were "
            f"{'taken out' if is_netted else 'left in'}. Either the cohorts of units differ, or units change "
            "as they age, as with experience; the data cannot tell which. Give net_of_occasions=True if "
            f"{name!r} itself moves the measurements, or net_of_occasions=False if it does not. If "
            f"experience matters, add it to {controls_go_in}."
        )
    return True, None


class _TwoWay:
    """Least squares of the means of cells (a unit on one occasion) on effects of units and of occasions."""

    def __init__(self, unit: Ints, controls: Floats, occasions: Floats) -> None:
        self._unit, self._n_units, self._n_controls = unit, unit.max() + 1, controls.shape[1]
        design = np.hstack([controls, occasions])
        design /= np.maximum(design.std(axis=0), 1e-300)
        self._means = unit_means(unit, design, self._n_units)
        self._within = design - self._means[unit]
        self._inverse, self._rank, unidentified = _pseudo_inverse(self._within)
        # What does not vary within units, such as experience less the year, is compared between them anyway.
        self._between = np.column_stack([np.ones(self._n_units), self._means @ unidentified])

    def _split(self, values: Floats) -> tuple[Floats, Floats]:
        means = unit_means(self._unit, values[:, None], self._n_units)[:, 0]
        return means, values - means[self._unit]

    def _between_residuals(self, by_unit: Floats) -> Floats:
        return np.asarray(by_unit - self._between @ np.linalg.lstsq(self._between, by_unit, rcond=1e-9)[0])

    def effects_p_value(self, values: Floats) -> float:
        """The F test that the occasions have no effects."""
        deviations, k = self._split(values)[1], self._n_controls
        inverse, rank, _ = _pseudo_inverse(self._within[:, :k])
        products = self._within.T @ deviations
        explained, by_controls = products @ self._inverse @ products, products[:k] @ inverse @ products[:k]
        tested, freedom = self._rank - rank, len(values) - self._n_units - self._rank
        if min(tested, freedom) < 1:
            return 1.0
        error = max(float(deviations @ deviations - explained), 1e-300) / freedom
        return float(fdtrc(tested, freedom, max(float(explained - by_controls), 0) / tested / error))

    def disagreement(self, values: Floats) -> tuple[float, float] | None:
        """Return the sd of the units' means, net and gross, if the net ones depend on their occasions.

        This is Hausman's (1978) comparison of the effects within and between units, as a score test. Let r_i
        be the unit's mean net of the within estimates b, d_i its mean dummies, and z_i those with its mean
        controls. The score sum d_i r_i has the variance sum d_i d_i' r_i^2 + A Var(b) A', where
        A = sum d_i z_i' and Var(b) is clustered by unit.
        """
        means, deviations = self._split(values)
        k = self._n_controls
        slopes = self._inverse @ (self._within.T @ deviations)
        timing = self._between_residuals(self._means[:, k:])
        net, shift = self._between_residuals(means - self._means @ slopes), timing @ slopes[k:]
        if shift.std() <= LEAST_COHORT_SHIFT * net.std():
            return None
        scores = self._within * (deviations - self._within @ slopes)[:, None]
        influence = unit_sums(self._unit, scores, self._n_units) @ self._inverse
        terms = np.vstack([timing * net[:, None], influence @ (self._means.T @ timing)]) / net.std()
        (inverse, rank, _), total = _pseudo_inverse(terms), net @ timing / net.std()
        if not chdtrc(rank, total @ inverse @ total) < COHORTS_LEVEL:
            return None
        return float(net.std()), float((net + shift).std())


def _pseudo_inverse(columns: Floats) -> tuple[Floats, int, Floats]:
    """Return the pseudo-inverse of the Gram matrix of columns of order one, its rank, and its null space."""
    sizes, axes = np.linalg.eigh(columns.T @ columns)
    is_kept = sizes > RANK_TOLERANCE * len(columns)
    return (axes[:, is_kept] / sizes[is_kept]) @ axes[:, is_kept].T, int(is_kept.sum()), axes[:, ~is_kept]
