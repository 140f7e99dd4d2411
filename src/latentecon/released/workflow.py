"""What the rule files of earlier releases call, and today's do another way."""

import logging

from latentecon.replication.runner.console import Console


def show_progress_only(logger: logging.Logger) -> None:
    """A progress bar for a folder whose profile does not ask for the logger plugin."""
    for handler in logger.handlers:
        if isinstance(handler, logging.StreamHandler) and not isinstance(handler, logging.FileHandler):
            handler.addFilter(_ProgressOnly())


class _ProgressOnly(logging.Filter):
    def __init__(self) -> None:
        super().__init__()
        self.console = Console(quiet=False)

    def filter(self, record: logging.LogRecord) -> bool:
        if not self.console.wants(record):
            # These folders print their last lines themselves, so the bar must have ended by then.
            if 0 < self.console.bar.total == self.console.bar.done:
                self.console.bar.end()
            return False
        if record.getMessage().startswith(("Exiting", "Nothing")):
            self.console.bar.end()
        self.console.bar.clear()
        return True
