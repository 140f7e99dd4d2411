"""What has moved out of `mmnar`."""

MODULES: dict[str, tuple[str, ...]] = {
    "mmnar.active_sets": ("mmnar.autoregression.active_sets",),
    "mmnar.algorithm": ("mmnar.problem", "mmnar.recipes", "mmnar.steps.weights"),
    "mmnar.networks": ("mmnar.problem",),
    "mmnar.alignment": ("mmnar.steps.alignment",),
    "mmnar.checks": ("inputs.arguments", "inputs.wording"),
    "mmnar.connectedness": (
        "mmnar.connectedness.results",
        "mmnar.autoregression.decomposition",
        "mmnar.connectedness.null_level",
    ),
    "mmnar.evidence": ("mmnar.checks.evidence", "mmnar.thresholds"),
    "mmnar.gaps": ("mmnar.panel.gaps",),
    "mmnar.held_out": ("mmnar.checks.held_out",),
    "mmnar.independent": ("mmnar.connectedness.independent",),
    "mmnar.missing_codes": ("mmnar.panel.missing_codes",),
    "mmnar.observed": ("mmnar.recommended.sparse", "mmnar.observed.faults"),
    "mmnar.outliers": ("mmnar.checks.outliers",),
    "mmnar.panel": ("mmnar.panel.requirements",),
    "mmnar.propagation": ("mmnar.recommended.propagation",),
    "mmnar.refinement": ("mmnar.recommended.refinement",),
    "mmnar.reported": ("mmnar.autoregression.reported",),
    "mmnar.ridge": ("mmnar.autoregression.ridge",),
    "mmnar.sample": ("mmnar.autoregression.sample",),
    "mmnar.seasons": ("mmnar.checks.seasons",),
    "mmnar.simplex": ("mmnar.steps.simplex",),
    "mmnar.spectrum": ("mmnar.steps.spectrum", "mmnar.observed.counting"),
    "mmnar.var": ("mmnar.autoregression.var", "mmnar.thresholds"),
    "mmnar.vertices": ("mmnar.steps.vertices",),
    "mmnar.volatility": ("mmnar.panel.volatility",),
}

NAMES: dict[str, str] = {
    "mmnar.algorithm:Solution": "mmnar.problem:Fit",
    "mmnar.algorithm:solve": "mmnar.paper:memberships",
    "mmnar.bootstrap:UNSTABLE": "mmnar.thresholds:UNSTABLE",
    "mmnar.bootstrap:block_length_for": "mmnar.autoregression.blocks:block_length_for",
    "mmnar.bootstrap:default_block_length": "mmnar.autoregression.blocks:default_block_length",
    "mmnar.mixing.decision:LEVEL": "mmnar.thresholds:MIXING_LEVEL",
    "mmnar.outliers:outlier_doubt": "mmnar.checks.outliers:outlier_warning",
    "mmnar.seasons:seasonal_doubt": "mmnar.checks.seasons:seasonal_warning",
}
