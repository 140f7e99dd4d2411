# The validated config, and the helpers that every rule is written with.

import json
import os
import shlex
import sys
from functools import cache
from importlib import import_module
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

try:
    from latentecon.errors import LatentEconError
    from latentecon.replication import PAPERS
    from latentecon.replication.config import validate_config
    from latentecon.replication.imports import PACKAGE, library_files
    from latentecon.replication.run_lock import clear_lock_of_killed_run
except ModuleNotFoundError as error:
    sys.exit(f"{error}. Start the workflow with ./run snakemake, or install latentecon beside Snakemake.")

try:
    CONFIG = validate_config(config)
except LatentEconError as error:
    sys.exit(str(error))

if workflow.is_main_process:
    clear_lock_of_killed_run(Path(".snakemake"))

ENVIRONMENT = "../../envs/environment.yaml"
RUN = "{params.job} {params.settings:q} {log:q}"

# Jobs are the only level of parallelism, and one thread also keeps sums in one order.
ONE_THREAD = ["OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1", "MKL_NUM_THREADS=1", "VECLIB_MAXIMUM_THREADS=1"]
# Or glibc hands each large temporary array back to the system, and page faults take a tenth of the time.
KEEP_MEMORY = [f"MALLOC_TRIM_THRESHOLD_={2**28}", f"MALLOC_MMAP_THRESHOLD_={2**25}"]


def result(path):
    return f"{CONFIG.results}/{path}"


def log_file(name):
    return result(f"logs/{name}.log")


def script(path):
    """A script and the library modules that it imports, so that an edit to either reruns the job."""
    path = f"scripts/{path}"
    return {"script": path, "code": library_files(Path(path)) if Path(path).exists() else []}


def table(name):
    files = {form: result(f"{name}.{form}") for form in ("csv", "tex", "md")}
    return {**files, "layout": result(f"layout/{name}.json")}


def figure(name):
    files = {form: result(f"{name}.{form}") for form in ("pdf", "png")}
    return {**files, "layout": result(f"layout/{name}.json")}


def settings(**values):
    """A rule's slice of the validated config. The job reruns when this text changes."""
    text = json.dumps(values, default=lambda section: section.model_dump(mode="json"))
    return lambda wildcards: text


def job(wildcards, input, output):
    """The command that starts a rule's script, with the files that `start_job` hands to it."""
    files = {
        "input": {
            name: [str(paths)] if isinstance(paths, str) else list(map(str, paths))
            for name, paths in input.items()
            if name not in ("script", "code")
        },
        "output": {name: str(path) for name, path in output.items()},
    }
    python = [sys.executable]
    if DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method:
        python = [f"PYTHONPATH={PACKAGE.parent}", "python"]
    return shlex.join(["env", *ONE_THREAD, *KEEP_MEMORY, *python, str(input.script), json.dumps(files)])


@cache
def designs(paper, experiment):
    plan = import_module(f"latentecon.replication.{paper}.plan")
    return {
        design.name: design for design in plan.experiments(getattr(CONFIG, paper), CONFIG.counts)[experiment]
    }


def batches(paper, experiment):
    """The batch files of every design of an experiment."""
    return lambda wildcards: [
        result(f"batches/{paper}/{experiment}/{name}/{first}-{last}.parquet")
        for name, design in designs(paper, experiment).items()
        for first, last in design.batches(CONFIG.batch_size)
    ]


def batch_script(paper):
    return lambda wildcards: script(f"{paper}/simulate_{wildcards.experiment}.py")


def batch_settings(paper):
    return lambda wildcards: json.dumps(
        {
            "seed": CONFIG.seed,
            "stream": f"{paper}/{wildcards.experiment}/{wildcards.design}",
            "first": int(wildcards.first),
            "last": int(wildcards.last),
            "design": designs(paper, wildcards.experiment)[wildcards.design].settings,
        }
    )


def outputs_of_rules(*prefixes):
    return [str(path) for rule in workflow.rules if rule.name.startswith(prefixes) for path in rule.output]


def exhibits_of(paper):
    """A paper's tables and figures, and the evidence for how they were read."""
    return outputs_of_rules(f"{paper}_table", f"{paper}_figure", f"{paper}_evidence_")


def extensions_of(paper):
    return outputs_of_rules(f"{paper}_extension_")
