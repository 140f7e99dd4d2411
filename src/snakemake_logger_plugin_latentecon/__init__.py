"""`snakemake --logger latentecon`, which the workflow's profiles ask for. Snakemake finds it by its name."""

from logging import LogRecord

from snakemake_interface_logger_plugins.base import LogHandlerBase


class LogHandler(LogHandlerBase):
    """A progress bar and brief errors. A dry run and `--verbose` keep Snakemake's own output."""

    writes_to_file = has_formatter = needs_rulegraph = False
    has_filter = True

    def __post_init__(self) -> None:
        # Snakemake imports this file for every workflow, so the library is read only once it is asked for.
        from latentecon.replication.runner.console import Console

        self.quiet = {str(getattr(what, "name", what)).lower() for what in self.common_settings.quiet or ()}
        self.console = Console(quiet=not self.quiet.isdisjoint({"all", "progress"}))

    @property
    def writes_to_stream(self) -> bool:
        settings = self.common_settings
        return not (settings.dryrun or settings.verbose or settings.debug_dag or settings.show_failed_logs)

    def emit(self, record: LogRecord) -> None:
        if not self.writes_to_stream:
            return
        try:
            if self.console.wants(record) and self._was_asked_for(record):
                self.console.bar.say(self.format(record))
        except Exception:  # a fault in printing must not end the thread that prints
            self.handleError(record)

    def close(self) -> None:
        self.console.bar.end()
        super().close()

    def _was_asked_for(self, record: LogRecord) -> bool:
        if str(getattr(record, "event", "")).lower().endswith("shellcmd"):
            return self.common_settings.printshellcmds and not self.console.quiet
        return "all" not in self.quiet or record.levelname == "ERROR"
