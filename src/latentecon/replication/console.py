"""A progress bar in place of the workflow engine's account of every job, which its log file still gets."""

import logging
import sys

DETAIL = {
    "workflow_started", "resources_info", "run_info", "job_info", "job_started", "job_finished", "group_info"
}  # fmt: skip
BAR_WIDTH = 30
LINES_IN_A_FILE = 10


class ProgressOnly(logging.Filter):
    """For the console's handler. Warnings, errors and requested shell commands pass."""

    def __init__(self) -> None:
        super().__init__()
        self.running = False
        self.lines = 0

    def filter(self, record: logging.LogRecord) -> bool:
        event = getattr(record, "event", None)
        event = getattr(event, "value", event)
        self.running |= event == "run_info"
        if record.levelno > logging.INFO or event == "shellcmd":
            _clear_line()
            return True
        if event == "progress":
            self._draw(record.__dict__["done"], record.__dict__["total"])
        return not (self.running or event in DETAIL)

    def _draw(self, done: int, total: int) -> None:
        bar = f"[{'#' * (BAR_WIDTH * done // total):.<{BAR_WIDTH}}] {done} of {total} jobs"
        if sys.stderr.isatty():
            _clear_line()
            print(bar, end="\n" if done == total else "", file=sys.stderr, flush=True)
        elif (lines := LINES_IN_A_FILE * done // total) > self.lines:
            self.lines = lines
            print(bar, file=sys.stderr, flush=True)


def _clear_line() -> None:
    if sys.stderr.isatty():
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def show_progress_only(logger: logging.Logger) -> None:
    for handler in logger.handlers:
        if isinstance(handler, logging.StreamHandler) and not isinstance(handler, logging.FileHandler):
            handler.addFilter(ProgressOnly())
