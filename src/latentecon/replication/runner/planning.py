"""Make Snakemake choose the jobs to run by their records, and not by times of files or its own notes.

Snakemake has no setting for this, so here three methods of its graph of jobs are wrapped, for this run alone.
The rest stays Snakemake's: forced jobs and missing files are made, and so is all that follows from them.
Rules that are not written with `any_step`'s command, such as another workflow's, are left wholly to it.
"""

import os
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.jobs import Job, Reason

from latentecon.replication.execution.records import results_folder
from latentecon.replication.runner import freshness, launch
from latentecon.replication.runner.engine import GONE, Engine
from latentecon.replication.runner.freshness import PlannedJob

COMMAND = "{params.job} {params.settings:q} {log:q}"
NOT_SUPPORTED = (
    "With this version of Snakemake, results cannot be checked against their records, and old ones may be "
    "taken for current. Use the version in envs/requirements.txt, as ./run does, or add --forceall."
)


class ReasonByRecord(Reason):
    """Why a job must run. Snakemake still fills in its own findings, which are not heeded."""

    def __init__(self, differences: dict[str, list[str]]) -> None:
        super().__init__()
        self.differences = differences

    def clear(self) -> None:
        super().clear()
        self.differences = {}

    def _causes(self) -> Iterator[tuple[str, str]]:
        """Each as its kind, by which a dry run counts jobs, and in full."""
        if self.forced:
            yield "forced", "Forced execution"
        if self.missing_output:
            yield "output files have to be generated", f"Missing output files: {_listed(self.missing_output)}"
        elif self.differences:
            yield "files do not match what is asked for", freshness.in_words(self.differences)
        if self.updated_input_run:
            updated = "input files updated by another job"
            yield updated, f"{updated.capitalize()}: {_listed(self.updated_input_run)}"
        if self.software_stack_changed:
            yield "conda environment has changed", "The conda environment has changed"

    def __bool__(self) -> bool:
        causes = self.forced, self.missing_output, self.differences, self.updated_input_run
        return not self.finished and bool(any(causes) or self.software_stack_changed)

    def __str__(self) -> str:
        return "; ".join(text for _, text in self._causes())

    def get_names(self) -> Iterator[str]:
        return (kind for kind, _ in self._causes())

    def is_provenance_triggered(self) -> bool:
        return False


def plan_by_records(engine: Engine) -> None:
    """Call while the workflow is read. Without a running Snakemake it does nothing."""
    if not engine.before_planning(lambda dag: _take_over(dag, engine)) and engine.is_running:
        print(NOT_SUPPORTED, file=sys.stderr)


def is_current(path: str) -> bool:
    """Whether a result, and all that it was made from, match their records. It need not be a target."""
    engine = Engine.running()
    try:
        jobs = list(_jobs_behind(path, engine))
    except GONE:
        return True
    recorded = freshness.recorded_outputs(jobs)
    return not any(job.differences(recorded) for job in jobs)


def _take_over(dag: Any, engine: Engine) -> None:
    try:
        decide, check_jobs, check_times = dag.update_needrun, dag.check_jobs, dag.check_output_mtime
        reasons = dag._reason
    except GONE:
        print(NOT_SUPPORTED, file=sys.stderr)
        return
    ours: dict[Any, PlannedJob] = {}

    async def decide_by_records(*arguments: Any, **keywords: Any) -> None:
        # A checkpoint in another workflow makes Snakemake decide again, with more jobs.
        new = {job: _planned(job, engine) for job in dag.jobs if job not in ours and _is_ours(job)}
        ours.update(new)
        _warn_of_shared_logs(new.values())
        recorded = freshness.recorded_outputs(ours.values())
        for job, planned in new.items():
            reasons[job] = ReasonByRecord(_differences(planned, recorded, engine))
        await decide(*arguments, **keywords)
        for job in ours:
            reasons[job].no_metadata = reasons[job].outdated_metadata = False

    async def refuse_to_lose_data() -> None:
        """Now, since Snakemake deletes a job's files before it starts the job."""
        if refusals := [ours[job].refusal for job in dag.needrun_jobs() if job in ours and ours[job].refusal]:
            raise WorkflowError("\n".join(map(str, refusals)))
        await check_jobs()

    async def check_times_of_others(job: Any, *arguments: Any) -> None:
        """An archive from another time zone can date inputs in the future, which Snakemake would refuse."""
        if not _is_ours(job):
            await check_times(job, *arguments)

    dag.check_output_mtime = check_times_of_others
    if engine.is_main_process:  # a submitted job has been chosen already
        dag.update_needrun, dag.check_jobs = decide_by_records, refuse_to_lose_data


def _warn_of_shared_logs(jobs: Iterable[PlannedJob]) -> None:
    for log, count in Counter(job.log for job in jobs).items():
        if count > 1:
            print(
                f"{count} jobs have the log {log}, and so overwrite one another's record. Every run will "
                "redo some of them, until each rule has its own `name` or `log`.",
                file=sys.stderr,
            )


def _differences(job: PlannedJob, recorded: dict[str, str | None], engine: Engine) -> dict[str, list[str]]:
    differences = job.differences(recorded)
    if differences and engine.is_touching:
        if freshness.only_code_differs(differences):
            job.accept_present_code()
            return {}
        if job.record or any(map(freshness.checksum, job.files["output"].values())):
            print(f"--touch does not spare {job.log}. {freshness.in_words(differences)}.", file=sys.stderr)
    return differences


def _is_ours(job: Any) -> bool:
    return job.rule.shellcmd == COMMAND and len(job.log) == 1 and hasattr(job.input, "script")


def _planned(job: Any, engine: Engine) -> PlannedJob:
    files = launch.job_files(launch.by_name(job.input), dict(job.output.items()), conda=engine.in_conda)
    return PlannedJob(str(job.input.script), files, str(job.params.settings), str(job.log[0]))


def _jobs_behind(path: str, engine: Engine) -> Iterator[PlannedJob]:
    rules, dag = engine.rules_and_graph()
    pending, seen = [path], {path}
    while pending:
        path = pending.pop()
        rule = next((rule for rule in rules if rule.is_producer(path)), None)
        if rule and _is_ours(job := Job(rule, dag, wildcards_dict=rule.get_wildcards(path))):
            yield (planned := _planned(job, engine))
            inputs = {path for paths in planned.files["input"].values() for path in paths}
            results = results_folder(planned.log)
            pending += [path for path in inputs - seen if os.path.normpath(path).startswith(results)]
            seen |= inputs


def _listed(paths: Iterable[str]) -> str:
    return ", ".join(sorted(map(str, paths)))
