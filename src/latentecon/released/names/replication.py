"""What has moved out of `replication`."""

MODULES: dict[str, tuple[str, ...]] = {
    "replication.batches": ("replication.simulation.batches",),
    "replication.claims": ("replication.scoring.claims",),
    "replication.comparisons": ("replication.scoring.comparisons",),
    "replication.conclusions": ("replication.scoring.conclusions",),
    "replication.console": ("replication.runner.console",),
    "replication.diagram": ("replication.exhibits.diagram",),
    "replication.engine": ("replication.runner.engine",),
    "replication.experiments": ("replication.runner.experiments",),
    "replication.failures": ("replication.runner.failures",),
    "replication.hooks": ("replication.runner.hooks",),
    "replication.imports": ("replication.runner.imports", "replication.paths"),
    "replication.launch": ("replication.runner.launch",),
    "replication.monte_carlo": ("replication.simulation.monte_carlo",),
    "replication.plan": ("replication.simulation.plan",),
    "replication.progress_bar": ("replication.runner.progress_bar",),
    "replication.reference": ("replication.scoring.reference",),
    "replication.report.closing": ("replication.runner.closing",),
    "replication.report.provenance": ("replication.runner.provenance",),
    "replication.resampling": ("replication.scoring.resampling",),
    "replication.rules": ("replication.runner.rules",),
    "replication.run_lock": ("replication.runner.run_lock",),
    "replication.schedulers": ("replication.runner.schedulers",),
    "replication.scorecard": ("replication.scoring.scorecard",),
    "replication.startup": ("replication.runner.startup",),
    "replication.streams": ("replication.simulation.streams",),
    "replication.summaries": ("replication.simulation.summaries",),
    "replication.theory": ("replication.scoring.theory",),
    "replication.usage": ("replication.execution.usage",),
    "replication.warm_start": ("replication.execution.warm_start",),
}

NAMES: dict[str, str] = {
    "replication.console:show_progress_only": "released.workflow:show_progress_only",
    "replication.report.closing:error_lines": "replication.runner.failures:error_lines",
    "replication.report.closing:failure_lines": "replication.runner.failures:failure_lines",
}
