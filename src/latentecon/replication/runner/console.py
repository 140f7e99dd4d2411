"""What a run prints in place of Snakemake's account of every job, which its log file still gets.

Snakemake hands each record to the logger plugin `snakemake_logger_plugin_latentecon`, which hands it here.
"""

import logging
import re
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from latentecon.replication.runner.progress_bar import ProgressBar

# Marks the record that holds the run's last lines.
CLOSING = "is_closing"
DETAIL = {
    "workflow_started", "resources_info", "run_info", "job_info", "job_started", "job_finished", "group_info"
}  # fmt: skip
# Snakemake's words for what the log of the failed job says better, and for a retry.
COMMAND_FAILED, RUN_FAILED = "CalledProcessError in file", "At least one job did not complete successfully"
ROUTINE = ("Assuming unrestricted", "Using shell", "Conda environments: ignored")
RETRY = re.compile(r"Trying to restart job (\d+)")
MAX_FAILURES_NAMED = 5

interrupted = threading.Event()
# What a cluster's executor said of each job's last failure, by the job's log.
from_cluster: dict[Path, str] = {}


class Console:
    """Draws the bar, says when a job fails or is retried, and decides which other records are printed."""

    def __init__(self, *, quiet: bool) -> None:
        self.bar, self.quiet = ProgressBar(), quiet
        self.names: dict[int, str] = {}
        self.failures = 0
        self.has_started = False

    def wants(self, record: logging.LogRecord) -> bool:
        """Take note of the record, and say whether it is to be printed as it is."""
        fields, message = vars(record), record.getMessage()
        event = getattr(fields.get("event"), "value", fields.get("event"))
        if fields.get(CLOSING):
            self.bar.end()
            return True
        if interrupted.is_set() or RUN_FAILED in message or COMMAND_FAILED in message:
            return False
        if event == "job_error":
            self._note_failure(fields)
            return False
        if record.levelno > logging.INFO or event == "shellcmd":
            return True
        if retry := RETRY.match(message):
            self.bar.say(f"Trying again: {self.names.get(int(retry[1]), message)}")
        self._note_progress(event, fields)
        return not (self.has_started or self.quiet or event in DETAIL or message.startswith(ROUTINE))

    def _note_progress(self, event: str | None, fields: Mapping[str, Any]) -> None:
        if event == "workflow_started" and not self.quiet:
            self.bar.show()
        elif event == "run_info":
            self.has_started = True
            self.bar.total = fields.get("stats", {}).get("total", 0)
        elif event == "job_info":
            job = fields.get("jobid", 0)
            self.bar.running[job] = self.names[job] = _job_name(fields)
            self.bar.draw()
        elif event == "job_finished":
            self.bar.running.pop(fields.get("job_id", 0), None)
        elif event == "progress":
            self.bar.done, self.bar.total = fields.get("done", 0), fields.get("total", 0)
            self.bar.draw()

    def _note_failure(self, fields: Mapping[str, Any]) -> None:
        self.bar.running.pop(fields.get("jobid", 0), None)
        self.failures += 1
        message = str(fields.get("rule_msg") or "").strip()
        for log in (fields.get("log") or [])[:1]:
            from_cluster[Path(log)] = message
        if self.failures <= MAX_FAILURES_NAMED:
            self.bar.say(f"Failed: {_job_name(fields)} ({', '.join(fields.get('log') or ['no log'])})")
            if message:
                self.bar.say(message)
        elif self.failures == MAX_FAILURES_NAMED + 1:
            self.bar.say("More jobs have failed. The last lines will give each error.")


def _job_name(fields: Mapping[str, Any]) -> str:
    """That of its log, such as mmnar/table1."""
    found = re.search(r".*logs/(.+)\.log", (fields.get("log") or [""])[0])
    return found[1] if found else str(fields.get("rule_name", "a job"))
