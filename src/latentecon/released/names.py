"""Where the modules and names of earlier releases are now. Old programs, pickles and captions use them."""

# An old module, and the modules that now hold what it held.
MOVED_MODULES: dict[str, tuple[str, ...]] = {
    # The top of the package
    "arrays": ("numerics.arrays",),
    "comparison": ("presentation.comparison",),
    "display": ("presentation.display",),
    "eigen": ("numerics.eigen",),
    "grid": ("presentation.grid",),
    "kmeans": ("numerics.kmeans",),
    "latex": ("presentation.latex",),
    "plotting": ("presentation.plotting",),
    "progress": ("presentation.progress",),
    # data and cli
    "data.cells": ("inputs.cells",),
    "data.dates": ("inputs.dates",),
    "mmnar.checks": ("inputs.arguments", "inputs.wording"),
    "network_eb.labels": ("inputs.nodes", "inputs.labels", "inputs.wording"),
    # mmnar
    # network_eb
    # post_eb
    "post_eb.alternatives": ("post_eb.estimators.alternatives",),
    "post_eb.arguments": ("post_eb.sample.arguments",),
    "post_eb.assumptions": ("post_eb.checks.assumptions",),
    "post_eb.between": ("post_eb.algebra.between_units",),
    "post_eb.columns": ("post_eb.sample.columns",),
    "post_eb.corrected": ("post_eb.estimators.corrected",),
    "post_eb.count_priors": ("post_eb.priors.counts",),
    "post_eb.diagnostics": ("post_eb.checks.diagnostics",),
    "post_eb.estimator": ("post_eb.estimators.three_steps", "post_eb.estimators.first_stage"),
    "post_eb.factors": ("post_eb.sample.factors",),
    "post_eb.first_stage": ("post_eb.measurement.from_table",),
    "post_eb.formula": ("post_eb.sample.formula", "inputs.formulas", "inputs.design"),
    "post_eb.general": ("post_eb.outcome.user_function",),
    "post_eb.grids": ("post_eb.measurement.grids",),
    "post_eb.inference": ("post_eb.inference.standard_errors", "post_eb.inference.intervals"),
    "post_eb.joint": ("post_eb.estimators.joint",),
    "post_eb.kernel": ("post_eb.mixture.kernel",),
    "post_eb.known": ("post_eb.priors.user_given",),
    "post_eb.linear": ("post_eb.outcome.additive",),
    "post_eb.low_rank": ("post_eb.mixture.low_rank",),
    "post_eb.measurements": ("post_eb.measurement.models",),
    "post_eb.mixture": ("post_eb.mixture.fit",),
    "post_eb.newton": ("post_eb.mixture.active_set",),
    "post_eb.noise": ("post_eb.measurement.noise",),
    "post_eb.nonlinear": ("post_eb.outcome.index",),
    "post_eb.panel": ("post_eb.algebra.within_units",),
    "post_eb.posterior": ("post_eb.priors.posterior",),
    "post_eb.priors": ("post_eb.priors.normal", "post_eb.priors.discrete", "post_eb.priors.counts"),
    "post_eb.quadrature": ("post_eb.priors.quadrature",),
    "post_eb.recipes": ("post_eb.estimators.recipes", "post_eb.estimators.problem"),
    "post_eb.regression": ("post_eb.outcome.regression",),
    "post_eb.rescaling": ("post_eb.inference.rescaling",),
    "post_eb.sample": ("post_eb.sample.rows",),
    "post_eb.sampling": ("post_eb.sample.survey_design",),
    "post_eb.search": ("post_eb.algebra.newton",),
    "post_eb.second_stage": ("post_eb.outcome.from_table",),
    "post_eb.shift": ("post_eb.priors.shift",),
    "post_eb.shocks": ("post_eb.checks.shocks",),
    "post_eb.signals": ("post_eb.measurement.signals",),
    "post_eb.smooth": ("post_eb.priors.smooth",),
    "post_eb.transport": ("post_eb.mixture.transport",),
    "post_eb.unbiased": ("post_eb.measurement.unbiased_powers",),
    # replication
    "replication.warm_start": ("replication.execution.warm_start",),
}

# A name that was changed, or that left a module which still exists, as "module:name".
MOVED_NAMES: dict[str, str] = {
    # data and cli
    # mmnar
    # network_eb
    "network_eb.results:FitRecord": "released.network_eb:FitRecord",
    # post_eb
    # replication
    "replication.console:show_progress_only": "released.workflow:show_progress_only",
    "replication.report.closing:error_lines": "replication.failures:error_lines",
    "replication.report.closing:failure_lines": "replication.failures:failure_lines",
}
