"""Submit a job to Grid Engine, PBS or LSF, and ask for its state, for the profile profiles/generic.

    python -m latentecon.replication.runner.schedulers submit MEGABYTES MINUTES SCRIPT
    python -m latentecon.replication.runner.schedulers status JOB

A job leaves its exit status in a file, so no accounting database is needed. One that the scheduler no longer
knows, and that left no such file, was killed.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(".snakemake/cluster")
CHOICE, OPTIONS = "LATENTECON_SCHEDULER", "LATENTECON_SUBMIT_OPTIONS"
# How long a shared file system may take to show the file of a job that has ended.
LATENCY_SECONDS = 60


class Scheduler(NamedTuple):
    """The commands of a scheduler, and patterns for what they print."""

    known_by: str
    submit: str
    job_id: str
    job_id_variable: str
    status: str
    has_ended: str


# In the order in which they are looked for, since LSF and Grid Engine may have a qsub as well.
SCHEDULERS = {
    "lsf": Scheduler(
        known_by="bsub",
        submit="bsub -J latentecon -o {folder}/%J.log -W {minutes} -M {mb}MB -R rusage[mem={mb}MB]",
        job_id=r"Job <(\d+)>",
        job_id_variable="LSB_JOBID",
        status="bjobs -noheader -o stat",
        has_ended=r"^(DONE|EXIT)|is not found",
    ),
    "gridengine": Scheduler(
        known_by="qconf",
        submit="qsub -terse -V -cwd -S /bin/sh -N latentecon -j y -o {folder} -l h_rt={clock},mem_free={mb}M",
        job_id=r"^(\d+)$",
        job_id_variable="JOB_ID",
        status="qstat -j",
        has_ended=r"jobs do not exist|^error reason",
    ),
    "pbs": Scheduler(
        known_by="qsub",
        submit="qsub -V -S /bin/sh -N latentecon -j oe -o {folder}/ -l walltime={clock},mem={mb}mb",
        job_id=r"^(\d+\S*)$",
        job_id_variable="PBS_JOBID",
        status="qstat -f",
        has_ended=r"Unknown Job Id|has finished|job_state = [CF]",
    ),
}


def find_scheduler() -> Scheduler:
    if name := os.environ.get(CHOICE):
        if name not in SCHEDULERS:
            sys.exit(f"{CHOICE} is {name}, and must be one of {', '.join(SCHEDULERS)}.")
        return SCHEDULERS[name]
    for scheduler in SCHEDULERS.values():
        if shutil.which(scheduler.known_by):
            return scheduler
    sys.exit("Neither qsub nor bsub is on PATH. Start the run on a cluster's login node.")


def submit(scheduler: Scheduler, megabytes: int, minutes: int, script: str) -> str:
    """The job's id."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    needs = {"mb": megabytes, "minutes": minutes, "clock": "{}:{:02}:00".format(*divmod(minutes, 60))}
    command = [*scheduler.submit.format(folder=FOLDER, **needs).split(), *shlex.split(os.getenv(OPTIONS, ""))]
    exit_file = f'{shlex.quote(str(FOLDER.absolute()))}/"${{{scheduler.job_id_variable}%%.*}}.exit"'
    job = f"#!/bin/sh\nsh {shlex.quote(str(Path(script).absolute()))}\necho $? > {exit_file}\n"
    done = subprocess.run(command, input=job, capture_output=True, text=True)
    found = re.search(scheduler.job_id, done.stdout, re.MULTILINE)
    if done.returncode or not found:
        sys.exit(
            f"{shlex.join(command)} answered: {(done.stderr + done.stdout).strip()}\n"
            f"If your cluster needs a queue or an account, give the options in {OPTIONS}."
        )
    return found[1]


def status(scheduler: Scheduler, job: str) -> str:
    """`running`, `success` or `failed`. A scheduler that does not answer has not ended the job."""
    exit_file = FOLDER / f"{job.partition('.')[0]}.exit"
    missed = exit_file.with_suffix(".missed")
    if exit_file.exists() and (code := exit_file.read_text().strip()):
        exit_file.unlink()  # ids are used again
        missed.unlink(missing_ok=True)
        return "success" if code == "0" else "failed"
    if missed.exists():
        if time.time() - float(missed.read_text()) < LATENCY_SECONDS:
            return "running"
        missed.unlink()
        return "failed"
    done = subprocess.run([*scheduler.status.split(), job], capture_output=True, text=True)
    if re.search(scheduler.has_ended, done.stdout + done.stderr, re.MULTILINE):
        missed.write_text(str(time.time()))
    return "running"


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["submit", megabytes, minutes, script]:
            print(submit(find_scheduler(), int(megabytes), int(minutes), script))
        case ["status", job]:
            print(status(find_scheduler(), job))
        case _:
            sys.exit(__doc__)
