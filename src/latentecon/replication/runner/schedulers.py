"""Submit a job to Grid Engine, PBS or LSF, ask for its state, or cancel it, for the profile profiles/generic.

    python -m latentecon.replication.runner.schedulers submit MEGABYTES MINUTES SCRIPT
    python -m latentecon.replication.runner.schedulers status JOB
    python -m latentecon.replication.runner.schedulers cancel [JOB ...]

A job leaves its exit status in a file, so no accounting database is needed. One that the scheduler no longer
knows, and that left no such file, was killed. Each run has a folder with a file for each of its jobs that
has not ended, so that these can be cancelled.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(".snakemake/cluster")
CHOICE, OPTIONS = "LATENTECON_SCHEDULER", "LATENTECON_SUBMIT_OPTIONS"
REQUEST = "LATENTECON_RESOURCE_REQUEST"
# Set by the workflow, to a name for the run.
RUN = "LATENTECON_CLUSTER_RUN"
# How long a scheduler may take to answer.
PATIENCE_SECONDS = 60
# How long a run that is ending waits for a submission that it interrupted.
LATE_ANSWER_SECONDS = 15
UNANSWERED = "one named latentecon, whose submission got no answer"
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
    request: str
    cancel: str
    # A job that can never start, and waits until it is deleted. The pattern's group is the reason.
    is_stuck: str = ""


# In the order in which they are looked for, since LSF and Grid Engine may have a qsub as well.
SCHEDULERS = {
    "lsf": Scheduler(
        known_by="bsub",
        submit="bsub -J latentecon -o {folder}/%J.log",
        request="-W {minutes} -M {mb}MB -R rusage[mem={mb}MB]",
        job_id=r"Job <(\d+)>",
        job_id_variable="LSB_JOBID",
        status="bjobs -noheader -o stat",
        has_ended=r"^(DONE|EXIT)|is not found",
        cancel="bkill",
    ),
    "gridengine": Scheduler(
        known_by="qconf",
        submit="qsub -terse -V -cwd -S /bin/sh -N latentecon -j y -o {folder}",
        request="-l h_rt={clock},mem_free={mb}M",
        job_id=r"^(\d+)$",
        job_id_variable="JOB_ID",
        status="qstat -j",
        has_ended=r"jobs do not exist",
        cancel="qdel",
        is_stuck=r"^error reason[\s\d]*:\s*(.*)",
    ),
    "pbs": Scheduler(
        known_by="qsub",
        submit="qsub -V -S /bin/sh -N latentecon -j oe -o {folder}/",
        request="-l walltime={clock},mem={mb}mb",
        job_id=r"^(\d+\S*)$",
        job_id_variable="PBS_JOBID",
        status="qstat -f",
        has_ended=r"Unknown Job Id|has finished|job_state = [CF]",
        cancel="qdel",
        is_stuck=r"^\s*comment = (job held, too many failed attempts.*)",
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


def ask(command: Sequence[str]) -> "subprocess.CompletedProcess[str]":
    """Run a scheduler's command. One that is missing or does not answer has failed.

    PBS breaks long lines in the middle of a character, so the answer need not be valid text.
    """
    try:
        return subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            timeout=PATIENCE_SECONDS,
            start_new_session=True,  # out of the reach of Ctrl-C
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))


def submit(scheduler: Scheduler, megabytes: int, minutes: int, script: str) -> str:
    """The job's id."""
    command = _submit_command(scheduler, megabytes, minutes)
    if not shutil.which(command[0]):
        sys.exit(f"{command[0]} is not on PATH. Start the run on a cluster's login node.")
    # The answer goes straight to a file, so that the job is on record even if Ctrl-C ends this process now.
    answer = _records() / f"{os.getpid()}.answer"
    answer.parent.mkdir(parents=True, exist_ok=True)
    with answer.open("wb") as file:
        job = os.fsencode(_job_script(scheduler, script))
        done = subprocess.run(command, input=job, stdout=file, stderr=file, start_new_session=True)
    found = _submitted_job(scheduler, answer)
    if done.returncode or not found:
        said = answer.read_text(errors="replace").strip()
        answer.unlink()
        sys.exit(
            f"{shlex.join(command)} answered: {said}\n"
            f"If your cluster needs a queue or an account, give the options in {OPTIONS}. "
            f"If it takes memory and time in another form, give that in {REQUEST}."
        )
    answer.replace(answer.with_name(f"{found}.queued"))
    return found


def _submit_command(scheduler: Scheduler, megabytes: int, minutes: int) -> list[str]:
    needs = {"mb": megabytes, "minutes": minutes, "clock": "{}:{:02}:00".format(*divmod(minutes, 60))}
    try:
        request = shlex.split(os.getenv(REQUEST, scheduler.request).format(**needs))
    except (LookupError, ValueError) as error:
        sys.exit(
            f"{REQUEST} cannot be read ({error}). It takes options with {{mb}}, {{minutes}} and {{clock}}."
        )
    return [*scheduler.submit.format(folder=FOLDER).split(), *request, *shlex.split(os.getenv(OPTIONS, ""))]


def _job_script(scheduler: Scheduler, script: str) -> str:
    lines = ["#!/bin/sh"]
    # Grid Engine's -V leaves this one out, and a Python from a cluster's module cannot start without it.
    if libraries := os.getenv("LD_LIBRARY_PATH"):
        lines.append(f"export LD_LIBRARY_PATH={shlex.quote(libraries)}")
    exit_file = f'{shlex.quote(str(FOLDER.absolute()))}/"${{{scheduler.job_id_variable}%%.*}}.exit"'
    return "\n".join(
        [*lines, f"sh {shlex.quote(str(Path(script).absolute()))}", f"echo $? > {exit_file}", ""]
    )


def _submitted_job(scheduler: Scheduler, answer: Path) -> str | None:
    found = re.search(scheduler.job_id, answer.read_text(errors="replace"), re.MULTILINE)
    return found[1] if found else None


def _records() -> Path:
    return FOLDER / os.getenv(RUN, "unnamed")


def _file_of(job: str, suffix: str) -> Path:
    return FOLDER / f"{job.partition('.')[0]}.{suffix}"


def _forget(job: str) -> None:
    """Of a job that has left the queue, since ids are used again."""
    for path in (_file_of(job, "exit"), _file_of(job, "missed"), *FOLDER.glob(f"*/{job}.queued")):
        path.unlink(missing_ok=True)


def status(scheduler: Scheduler, job: str) -> str:
    """`running`, `success` or `failed`. A scheduler that does not answer has not ended the job."""
    exit_file, missed = _file_of(job, "exit"), _file_of(job, "missed")
    if exit_file.exists() and (code := exit_file.read_text().strip()):
        _forget(job)
        return "success" if code == "0" else "failed"
    report = _report(scheduler, job)
    if reason := _why_stuck(scheduler, job, report):
        message = f"The scheduler could not start job {job}: {reason}"
        print(message, file=sys.stderr)
        with suppress(OSError), _file_of(job, "log").open("a", errors="replace") as log:
            print(message, file=log)
        cancel(scheduler, [job])
        return "failed"
    if not re.search(scheduler.has_ended, report, re.MULTILINE):
        missed.unlink(missing_ok=True)
    elif not missed.exists():
        missed.write_text(str(time.time()))
    elif time.time() - float(missed.read_text() or 0) >= LATENCY_SECONDS:
        _forget(job)
        return "failed"
    return "running"


def _report(scheduler: Scheduler, job: str) -> str:
    done = ask([*scheduler.status.split(), job])
    return f"{done.stdout}\n{done.stderr}"


def _why_stuck(scheduler: Scheduler, job: str, report: str) -> str | None:
    reasons = re.findall(scheduler.is_stuck, report, re.MULTILINE) if scheduler.is_stuck else []
    if not reasons or (scheduler is SCHEDULERS["gridengine"] and not _is_in_error_state(job, report)):
        return None
    return "; ".join(dict.fromkeys(reasons)) or "it gave no reason"


def _is_in_error_state(job: str, report: str) -> bool:
    """Grid Engine keeps the reason on a job that it has requeued. Only its list of jobs shows the state."""
    listing = ask(["qstat"])
    # The columns are the id, the priority, the name, the user and the state, such as Rr or Eqw.
    if found := re.search(
        rf"^\s*{re.escape(job)}(?:[ \t]+\S+){{3}}[ \t]+(\S+)", listing.stdout, re.MULTILINE
    ):
        return "E" in found[1]
    # A site may hide waiting jobs from the list. One that runs has a line of usage.
    return not listing.returncode and not re.search(r"^usage\b", report, re.MULTILINE)


def cancel(scheduler: Scheduler, jobs: Sequence[str]) -> list[str]:
    """Returns the jobs that may still be in the queue."""
    staying = []
    if jobs and ask([scheduler.cancel, *jobs]).returncode:  # as it also does if one has ended meanwhile
        deadline = time.monotonic() + PATIENCE_SECONDS
        for job in jobs:
            if time.monotonic() > deadline or not re.search(
                scheduler.has_ended, _report(scheduler, job), re.M
            ):
                staying.append(job)
    for job in set(jobs) - set(staying):
        _forget(job)
    return staying


def cancel_recorded(scheduler: Scheduler, run: str = "*") -> tuple[list[str], list[str]]:
    """Cancel what one run, or any, has in the queue. Returns those jobs, and the ones that may stay there."""
    unknown = _record_late_answers(scheduler, run)
    jobs = sorted(path.stem for path in FOLDER.glob(f"{run}/*.queued"))
    staying = cancel(scheduler, jobs)
    for folder in FOLDER.glob(f"{run}/"):
        with suppress(OSError):
            folder.rmdir()  # if it is empty
    return jobs, staying + [UNANSWERED] * unknown


def _record_late_answers(scheduler: Scheduler, run: str) -> bool:
    """Wait for the submissions that were interrupted. Returns whether one is still without an answer."""
    is_unanswered, deadline = False, time.monotonic() + LATE_ANSWER_SECONDS
    for answer in FOLDER.glob(f"{run}/*.answer"):
        with suppress(FileNotFoundError):
            while not (job := _submitted_job(scheduler, answer)) and time.monotonic() < deadline:
                time.sleep(0.1)
            if job:
                answer.replace(answer.with_name(f"{job}.queued"))
            else:
                is_unanswered = True
                answer.unlink()
    return is_unanswered


def cancel_command(scheduler: Scheduler, jobs: Sequence[str]) -> str:
    return " ".join([scheduler.cancel, *("ITS_ID" if job == UNANSWERED else job for job in jobs)])


def describe_staying(jobs: Sequence[str], command: str) -> str:
    return (
        f"These jobs could not be cancelled, and may still be in the queue: {', '.join(jobs)}. Try: {command}"
    )


def main(arguments: list[str]) -> None:
    match arguments:
        case ["submit", megabytes, minutes, script]:
            try:
                print(submit(find_scheduler(), int(megabytes), int(minutes), script))
            except (SystemExit, OSError) as error:
                print(error)  # the executor passes on only what goes to standard output
                sys.exit(1)
        case ["status", job]:
            print(status(find_scheduler(), job))
        case ["cancel", *jobs]:
            scheduler = find_scheduler()
            if staying := cancel(scheduler, jobs) if jobs else cancel_recorded(scheduler)[1]:
                sys.exit(describe_staying(staying, cancel_command(scheduler, staying)))
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main(sys.argv[1:])
