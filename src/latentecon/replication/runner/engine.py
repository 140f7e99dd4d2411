"""The uses of Snakemake that its manual does not promise, but for those in `planning.py`. Imports little.

Snakemake documents little of its `workflow` object. Each method here says what is lost when the attribute
that it reads has gone: a speed-up or a nicety, and never the run.
"""

import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

Answer = TypeVar("Answer")

GONE = (AttributeError, TypeError, KeyError)
# Snakemake's default limit on the jobs started in a second.
DEFAULT_JOB_RATE = 100


def _ask(question: Callable[[], Answer], otherwise: Answer) -> Answer:
    try:
        return question()
    except GONE:
        return otherwise


class Engine:
    """The Snakemake that is reading the workflow.

    Args:
        workflow: The Snakefile's `workflow`.
        names: The Snakefile's globals, by which its rules are told from those of a workflow that includes it.
    """

    def __init__(self, workflow: Any, names: Mapping[str, Any] | None = None) -> None:
        self._workflow, self._names = workflow, names or {}

    @classmethod
    def running(cls) -> "Engine":
        """For callers that are not handed one, as in the folders of earlier releases."""
        return cls(getattr(sys.modules.get("snakemake.workflow"), "workflow", None))

    @property
    def is_running(self) -> bool:
        return self._workflow is not None

    def before_planning(self, prepare: Callable[[Any], None]) -> bool:
        """Have `prepare` called with the empty graph of jobs, once however many modules ask. False if not."""
        try:
            build = self._workflow._build_dag
        except GONE:
            return False

        def prepare_and_build() -> None:
            prepare(self._workflow.dag)
            build()

        if build.__name__ != prepare_and_build.__name__:
            self._workflow._build_dag = prepare_and_build
        return True

    def rules_and_graph(self) -> tuple[list[Any], Any]:
        """Raises one of `GONE` if it must. Then the report shows extensions that are out of date too."""
        return list(self._workflow.rules), self._workflow.dag

    @property
    def is_touching(self) -> bool:
        """Otherwise `--touch` spares no job."""
        return _ask(lambda: bool(self._workflow.touch), False) and not self.may_be_dry_run

    def rules_folder(self) -> str:
        """Of the rule file that is being read. Otherwise the workflow is taken to be in this folder."""
        return _ask(lambda: str(self._workflow.current_basedir), "workflow/rules")

    @cached_property
    def is_module(self) -> bool:
        """Whether another workflow includes this one. Ask while the rules are being read."""
        has_own_names = self._names is not _ask(lambda: vars(sys.modules["snakemake.workflow"]), self._names)
        return _ask(lambda: not self._workflow.modifier.is_main_snakefile(), has_own_names)

    @property
    def is_main_process(self) -> bool:
        """False in a submitted job, which reads the workflow again, and is started with `--mode`."""
        answer = _ask(lambda: self._workflow.is_main_process, None)
        return answer if isinstance(answer, bool) else "--mode" not in sys.argv

    @property
    def may_be_dry_run(self) -> bool:
        """If that cannot be told, a killed run's lock waits for `--unlock`."""
        return _ask(lambda: bool(self._workflow.output_settings.dryrun), True)

    @property
    def in_conda(self) -> bool:
        """Otherwise jobs use the Python that runs Snakemake."""
        for name in ("deployment_method", "deployment_methods"):
            with suppress(*GONE):
                methods = getattr(self._workflow.deployment_settings, name)
                return any(str(getattr(method, "name", method)).lower() == "conda" for method in methods)
        return False

    def targets(self) -> list[str]:
        return _ask(lambda: list(self._workflow.dag_settings.targets), sys.argv[1:])

    def given_config(self) -> tuple[list[Path], dict[str, Any]]:
        """`--configfile` and `--config`. Otherwise the commands that the report prints lack them."""
        settings = _ask(lambda: self._workflow.config_settings, None)
        return _ask(lambda: (list(settings.configfiles), dict(settings.config)), ([], {}))  # type: ignore[union-attr]

    def own_rules(self) -> dict[str, Any]:
        """This workflow's rules so far, by name. Snakemake lists them in two places, and either will do."""
        with suppress(*GONE):
            return {rule.name: rule for rule in self._workflow.rules if rule.module_globals is self._names}
        return dict(self._names["rules"]._rules)

    def submit_only_batches(self) -> None:
        """Do what `localrules` does, for every kind of job but batches: `use rule` forgets `localrule`.

        Otherwise a cluster gets them all, and its nodes follow the choice of data made where the run started.
        """
        with suppress(*GONE):
            rules = self.own_rules()
            jobs = (name for name, rule in rules.items() if hasattr(rule.params, "job"))
            self._workflow.localrules(*(name for name in jobs if not hasattr(rules[name].output, "batch")))

    def may_be_benchmarked(self, output: str) -> bool:
        """Whether the rule that makes this file has a `benchmark`. If in doubt, no job is forked."""
        rules = _ask(lambda: [rule for rule in self._workflow.rules if rule.benchmark], None)
        return rules is None or _ask(lambda: any(rule.is_producer(output) for rule in rules), True)

    def lift_default_job_rate(self) -> None:
        """That limit never binds, yet makes the scheduler poll all waiting jobs."""
        with suppress(*GONE):
            rate = self._workflow.scheduling_settings.max_jobs_per_timespan
            if (
                rate.max_jobs >= DEFAULT_JOB_RATE * rate.timespan
                and self._workflow.scheduler.job_rate_limiter
            ):
                self._workflow.scheduler.job_rate_limiter = None

    @property
    def waits_for_submitted_jobs(self) -> bool:
        """Whether jobs go to a cluster, and the run outlasts them. Otherwise only the executor cancels."""
        run = self._workflow
        return _ask(lambda: run.non_local_exec and not run.remote_execution_settings.immediate_submit, False)

    def slurm_job_name(self) -> str | None:
        """That of all the run's jobs under the SLURM executor. Otherwise the executor alone cancels them."""
        return _ask(lambda: str(self._workflow.scheduler._executor.run_uuid), None)

    def cancel_first_by(self, cancel: Callable[[], set[str]]) -> None:
        """Have the executor call this as it cancels, and pass over the ids that it returns.

        Otherwise jobs are cancelled only after the executor's last status check, up to three minutes later.
        """
        with suppress(*GONE):
            executor = self._workflow.scheduler._executor
            cancel_others = executor.cancel_jobs

            def cancel_jobs(jobs: list[Any]) -> None:
                dealt_with = cancel()
                if others := [job for job in jobs if getattr(job, "external_jobid", None) not in dealt_with]:
                    with suppress(FileNotFoundError):  # the profile's command, under --directory
                        cancel_others(others)

            executor.cancel_jobs = cancel_jobs

    def planned_files(self) -> list[str] | None:
        """The outputs that the run's targets need, or None."""
        return _ask(lambda: [str(path) for job in self._workflow.dag.jobs for path in job.output], None)

    def unfinished_logs(self) -> list[str] | None:
        """The logs of the jobs that failed or never started, or None."""
        return _ask(lambda: [str(log) for job in self._workflow.dag.needrun_jobs() for log in job.log], None)
