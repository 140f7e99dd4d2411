"""What has moved out of `replication`."""

MODULES: dict[str, tuple[str, ...]] = {
    "replication.warm_start": ("replication.execution.warm_start",),
}

NAMES: dict[str, str] = {
    "replication.console:show_progress_only": "released.workflow:show_progress_only",
    "replication.report.closing:error_lines": "replication.failures:error_lines",
    "replication.report.closing:failure_lines": "replication.failures:failure_lines",
}
