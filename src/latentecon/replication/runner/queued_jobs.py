"""Cancel the jobs that a run leaves in a cluster's queue. Read with the workflow, so it imports little.

Snakemake's executors cancel only the jobs on their list. That list is empty during each round of status
checks, lacks a job that is just being submitted, and goes unused when the executor itself fails. So we ask
SLURM for the jobs that bear the run's name, and keep our own record for the other schedulers.
"""

import os
import uuid
from collections.abc import Callable

from latentecon.replication.runner import schedulers

SLURM_UNFINISHED = "PENDING,CONFIGURING,RUNNING,SUSPENDED"


class QueuedJobs:
    """Those of one run. Make it before the first is submitted.

    Args:
        slurm_name: The name that the SLURM executor gives all of the run's jobs; None under other executors.
        say: Tells the user.
    """

    def __init__(self, slurm_name: str | None, say: Callable[[str], None]) -> None:
        self.slurm_name, self.say = slurm_name, say
        self.run = os.environ[schedulers.RUN] = uuid.uuid4().hex
        self.dealt_with: set[str] = set()

    def cancel(self) -> set[str]:
        """Says what was cancelled and what stays, once for each job. Returns the ids of all of those."""
        jobs, staying, command = self._cancel_in_slurm() if self.slurm_name else self._cancel_recorded()
        if count := len(set(jobs) - set(staying) - self.dealt_with):
            self.say(f"Cancelled {count} submitted job{'s' * (count != 1)}.")
        if set(staying) - self.dealt_with:
            self.say(schedulers.describe_staying(staying, command))
        self.dealt_with.update(jobs, staying)
        return self.dealt_with

    def _cancel_recorded(self) -> tuple[list[str], list[str], str]:
        if not (schedulers.FOLDER / self.run).is_dir():  # nothing was submitted through profiles/generic
            return [], [], ""
        scheduler = schedulers.find_scheduler()
        jobs, staying = schedulers.cancel_recorded(scheduler, self.run)
        return jobs, staying, schedulers.cancel_command(scheduler, staying)

    def _cancel_in_slurm(self) -> tuple[list[str], list[str], str]:
        name = f"--name={self.slurm_name}"
        listing = schedulers.ask(
            ["squeue", "--noheader", "--format=%i", f"--states={SLURM_UNFINISHED}", name]
        )
        jobs = [] if listing.returncode else listing.stdout.split()
        if not (jobs or listing.returncode) or not schedulers.ask(["scancel", name]).returncode:
            return jobs, [], ""
        return jobs, jobs or [f"all that are named {self.slurm_name}"], f"scancel {name}"
