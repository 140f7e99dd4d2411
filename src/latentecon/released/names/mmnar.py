"""What has moved out of `mmnar`."""

MODULES: dict[str, tuple[str, ...]] = {
    "mmnar.active_sets": ("mmnar.autoregression.active_sets",),
    "mmnar.alignment": ("mmnar.steps.alignment",),
    "mmnar.checks": ("inputs.arguments", "inputs.wording"),
    "mmnar.connectedness": ("mmnar.connectedness.results",),
    "mmnar.evidence": ("mmnar.checks.evidence",),
    "mmnar.gaps": ("mmnar.panel.gaps",),
    "mmnar.held_out": ("mmnar.checks.held_out",),
    "mmnar.independent": ("mmnar.connectedness.independent",),
    "mmnar.missing_codes": ("mmnar.panel.missing_codes",),
    "mmnar.outliers": ("mmnar.checks.outliers",),
    "mmnar.panel": ("mmnar.panel.requirements",),
    "mmnar.propagation": ("mmnar.recommended.propagation",),
    "mmnar.refinement": ("mmnar.recommended.refinement",),
    "mmnar.reported": ("mmnar.autoregression.reported",),
    "mmnar.ridge": ("mmnar.autoregression.ridge",),
    "mmnar.sample": ("mmnar.autoregression.sample",),
    "mmnar.seasons": ("mmnar.checks.seasons",),
    "mmnar.simplex": ("mmnar.steps.simplex",),
    "mmnar.spectrum": ("mmnar.steps.spectrum",),
    "mmnar.var": ("mmnar.autoregression.var",),
    "mmnar.vertices": ("mmnar.steps.vertices",),
    "mmnar.volatility": ("mmnar.panel.volatility",),
}

NAMES: dict[str, str] = {}
