"""What has moved out of `network_eb`."""

MODULES: dict[str, tuple[str, ...]] = {
    "network_eb.labels": ("inputs.nodes", "inputs.labels", "inputs.wording"),
    "network_eb.clustered": ("network_eb.panel.nearby_errors",),
    "network_eb.clusters": ("network_eb.grouping.kmeans",),
    "network_eb.communities": ("network_eb.grouping.spectral",),
    "network_eb.covariance": ("network_eb.algebra.covariance",),
    "network_eb.density": ("network_eb.algebra.density",),
    "network_eb.design": ("network_eb.algebra.design",),
    "network_eb.diagnostics": ("network_eb.checks.variances",),
    "network_eb.fit": ("network_eb.problem",),
    "network_eb.formula": ("network_eb.reading.formula",),
    "network_eb.inputs": ("network_eb.reading.arrays", "network_eb.problem"),
    "network_eb.lasting": ("network_eb.panel.lasting",),
    "network_eb.likelihood": ("network_eb.steps.likelihood",),
    "network_eb.mixed": ("network_eb.recommended.mixed",),
    "network_eb.neighbours": ("network_eb.graphs", "network_eb.checks.neighbours_outcome"),
    "network_eb.panel": ("network_eb.by_period",),
    "network_eb.panel_results": ("network_eb.panel.results",),
    "network_eb.posterior": ("network_eb.steps.posterior",),
    "network_eb.restricted": ("network_eb.recommended.restricted",),
    "network_eb.solvers": ("network_eb.algebra.solvers",),
    "network_eb.sources": ("network_eb.recommended.sources",),
    "network_eb.stacked": ("network_eb.checks.stacked",),
    "network_eb.within": ("network_eb.panel.within",),
}

NAMES: dict[str, str] = {
    "network_eb.results:FitRecord": "released.network_eb:FitRecord",
}
