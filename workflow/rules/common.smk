# The validated config, and the helpers that every rule is written with.

import json
from functools import cache, partial

from latentecon.data.download.files import sha256
from latentecon.errors import LatentEconError
from latentecon.replication import PAPERS, launch
from latentecon.replication.acquire.plan import check_files, data_job
from latentecon.replication.config import validate_config
from latentecon.replication.console import show_progress_only
from latentecon.replication.experiments import Experiment
from latentecon.replication.report.closing import config_options, failure_lines, success_lines
from latentecon.replication.run_lock import clear_lock_of_killed_run

try:
    CONFIG = validate_config(config)
    if workflow.is_main_process:
        check_files(CONFIG.data)
except LatentEconError as error:
    sys.exit(str(error))

launch.name_interpreter_safely()
if workflow.is_main_process:
    clear_lock_of_killed_run(Path(".snakemake"))
    if not (IS_MODULE or workflow.output_settings.dryrun or workflow.output_settings.verbose):
        show_progress_only(logger)

IN_CONDA = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
experiment = cache(partial(Experiment, CONFIG))


def result(path):
    return f"{CONFIG.results}/{path}"


@cache
def script(path, module=None):
    """A script, the module that it calls, all that they import, and the pins: an edit to any reruns the job."""
    files = {"script": source(f"scripts/{path}")}
    if module:
        files["module"] = source(module_file(f"latentecon.replication.{module}"))
    imported = {os.path.abspath(found) for file in files.values() for found in library_files(Path(file))}
    return files | {"code": [*map(source, sorted(imported)), source("envs/requirements.txt")]}


def settings(**values):
    """A rule's slice of the validated config. The job reruns when this text changes."""
    text = json.dumps(values, default=lambda section: section.model_dump(mode="json"))
    return lambda wildcards: text


def call(function, **arguments):
    """The function gets these arguments, and one for each of the rule's other inputs."""
    return settings(function=function, arguments=arguments)


def job(wildcards, input, output):
    files = dict(input.items()), dict(output.items())
    return launch.command(*files, conda=IN_CONDA, warm=workflow.is_main_process)


def batches(paper, name):
    return lambda wildcards: experiment(paper, name).batch_files()


@cache
def acquisition(name):
    """Decided only if a target needs the data set. Each source has its own script, so a change reruns all."""
    path, files, values = data_job(name, CONFIG, Path(TICKERS))
    return script(path) | {key: source(file.absolute()) for key, file in files.items()}, json.dumps(values)


def own_rules(*kinds):
    return [r for r in workflow.rules if r.module_globals is globals() and any(k in r.name for k in kinds)]


def exhibits_of(paper):
    """A paper's tables and figures, and the evidence for how they were read."""
    kinds = (f"{paper}_table", f"{paper}_figure", f"{paper}_evidence_")
    return [path for rule in own_rules(*kinds) for path in rule.output]


def extensions_of(paper):
    return [path for rule in own_rules(f"{paper}_extension_") for path in rule.output]


def extensions_if_requested(wildcards):
    """Otherwise they are not inputs, or the default run would remake them whenever they were out of date."""
    requested = any(target.endswith("extensions") for target in workflow.dag_settings.targets)
    return [path for paper in PAPERS for path in extensions_of(paper)] if requested else []


def report_settings(wildcards):
    # A checksum for each extension that exists, so that the report is remade when one appears or changes.
    shown = {}
    for extension in own_rules("_extension_"):
        checksums = [sha256(Path(path)) if os.path.exists(path) else None for path in extension.output]
        if "layout" in extension.output.keys() and (extensions_if_requested(wildcards) or all(checksums)):
            shown[extension.pathvars.get("name")] = checksums
    given = workflow.config_settings
    return json.dumps({"extensions": shown, "options": config_options(given.configfiles, given.config)})
