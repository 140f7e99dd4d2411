"""A panel's two steps in order, with the warnings that bear on each."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace

from latentecon.network_eb.checks import issue_warnings
from latentecon.network_eb.checks.regions import unclustered_slopes
from latentecon.network_eb.panel.checks import extrapolated_levels, lagged_outcomes, unknown_persistence
from latentecon.network_eb.panel.lasting import PanelFit, fit_lasting_effects
from latentecon.network_eb.panel.results import PanelResults
from latentecon.network_eb.panel.within import Within
from latentecon.network_eb.peer import rejected_peer
from latentecon.network_eb.problem import Caveat, Problem
from latentecon.network_eb.recipes import RECIPES
from latentecon.network_eb.record import Record
from latentecon.numerics.arrays import Floats

# Up to here the effects take a moment, and it is handier to have every warning at once.
MAX_NODES_FITTED_AT_ONCE = 200


def fit_panel(within: Within, levels: Problem, record: Record, *, checks: bool) -> PanelResults:
    """`within` holds the first step. The second waits until it is needed, where nothing is lost by that."""
    recipe, settings, rows = RECIPES[record.recipe], record.settings, within.rows
    # Clustering moves the caller's own generator on, which must not depend on when the effects are read.
    draws_from_caller = settings.groups is None and not isinstance(record.given_seed, int)
    can_wait = within.varying.all() and len(rows.nodes) > MAX_NODES_FITTED_AT_ONCE and not draws_from_caller

    def without_errors(sds: Floats) -> Iterator[Caveat]:
        return unclustered_slopes(sds, rows.covariates[rows.used], rows.names, rows.places.nodes[rows.used])

    def second_step() -> tuple[PanelFit, list[Caveat]]:
        fresh = (
            replace(settings, rng=deepcopy(settings.rng)) if can_wait else settings
        )  # it may be interrupted
        panel = fit_lasting_effects(recipe, within, levels, fresh)
        caveats = [*panel.levels.grouping.caveats, *recipe.check(panel.problem, panel.levels)]
        caveats += extrapolated_levels(within)
        if not within.varying.all():
            caveats += without_errors(panel.estimates.slope_errors.sds)
        if checks:
            caveats += rejected_peer(recipe, panel.problem, panel.levels)
        return panel, caveats

    caveats = list(unknown_persistence(within))
    if within.varying.all():
        caveats += without_errors(within.errors.sds)
    if checks:
        caveats += lagged_outcomes(rows)
    record = replace(record, notes=record.notes + issue_warnings(caveats))
    return PanelResults(within, record, second_step, wait=bool(can_wait))
