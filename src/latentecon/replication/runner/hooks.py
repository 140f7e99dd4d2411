"""What a run does before its first job and after its last. Read with the workflow, so it imports little."""

import atexit
import logging
import os
import signal
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from latentecon.replication.execution.supervisor import ERRORS_ARE_REPEATED
from latentecon.replication.runner import console, launch
from latentecon.replication.runner.closing import success_lines
from latentecon.replication.runner.engine import Engine
from latentecon.replication.runner.failures import RESUME, failure_lines
from latentecon.replication.runner.queued_jobs import QueuedJobs

WAITING = "SIGTERM: no more jobs start, and the run waits for those that have. Ctrl-C ends them at once."


class Hooks:
    """For the Snakefile's `onstart`, `onsuccess` and `onerror`. They speak through Snakemake's logger."""

    def __init__(self, engine: Engine, logger: logging.Logger, results: Path) -> None:
        self.engine, self.logger, self.results = engine, logger, results
        self.earlier_logs: dict[Path, int] = {}
        self.queued: QueuedJobs | None = None

    def on_start(self) -> None:
        self.earlier_logs = self._job_logs()
        os.environ[ERRORS_ARE_REPEATED] = "1"
        self.engine.lift_default_job_rate()
        if not self.engine.in_conda:
            launch.start_warm_server()
        if self.engine.waits_for_submitted_jobs:
            self.queued = QueuedJobs(
                self.engine.slurm_job_name(), lambda line: self._close(logging.WARNING, [line])
            )
            self.engine.cancel_first_by(self.queued.cancel)
            atexit.register(self.queued.cancel)  # a second Ctrl-C, or an exception, skips on_error
        if threading.current_thread() is threading.main_thread():
            self._answer_signals()

    def on_success(self, logs: Iterable[str]) -> None:
        planned = self.engine.planned_files()
        if planned is None:  # a stand-in must still be named
            planned = [str(path) for path in self.results.glob("data/*.json")]
        self._close(logging.INFO, ["", *success_lines(self.results, planned, logs)])

    def on_error(self, logs: Iterable[str]) -> None:
        if self.queued:
            self.queued.cancel()
        if console.interrupted.is_set():
            self._close(logging.WARNING, [f"Interrupted. {RESUME}"])
            return
        written = [log for log, time in self._job_logs().items() if self.earlier_logs.get(log) != time]
        if (unfinished := self.engine.unfinished_logs()) is not None:  # another run may share the folder
            written = list(set(written) & set(map(Path, unfinished)))
        self._close(logging.ERROR, ["", *failure_lines(sorted(written), logs, console.from_cluster)])

    def _close(self, level: int, lines: list[str]) -> None:
        self.logger.log(level, "\n".join(lines), extra={console.CLOSING: True})

    def _job_logs(self) -> dict[Path, int]:
        times = {}
        for log in self.results.glob("logs/**/*.log"):
            with suppress(OSError):
                times[log] = log.stat().st_mtime_ns
        return times

    def _answer_signals(self) -> None:
        """Snakemake says nothing of SIGTERM above its detail, and takes Ctrl-C for a failure of each job."""
        stop_gracefully: Any = signal.getsignal(signal.SIGTERM)

        def say_and_stop(*arguments: Any) -> None:
            self.logger.warning(WAITING)
            stop_gracefully(*arguments)

        def on_terminate(*arguments: Any) -> None:
            # In a thread, since both take locks that the code which the signal interrupts may hold.
            threading.Thread(target=say_and_stop, args=arguments).start()

        def on_interrupt(*_: Any) -> None:
            console.interrupted.set()
            raise KeyboardInterrupt

        if callable(stop_gracefully):
            signal.signal(signal.SIGTERM, on_terminate)
        if callable(signal.getsignal(signal.SIGINT)):
            signal.signal(signal.SIGINT, on_interrupt)
        if self.queued:  # a queue may take hours, and whoever sends these will not wait for it
            for number in (signal.SIGTERM, signal.SIGHUP):
                if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                    signal.signal(number, on_interrupt)
