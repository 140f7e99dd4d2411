# The validated config, and the helpers that every rule is written with.

import sys
from functools import cache, partial

try:
    from latentecon.replication import PAPERS, launch
    from latentecon.replication.console import show_progress_only
    from latentecon.replication.experiments import Experiment
    from latentecon.replication.report import closing
    from latentecon.replication.rules import Project, call, report_settings, settings
    from latentecon.replication.startup import begin_run
except ModuleNotFoundError as error:
    sys.exit(f"{error}. Start the workflow with ./run snakemake, or install latentecon beside Snakemake.")

PROJECT = Project.at(f"{workflow.current_basedir}/../..", is_module=not workflow.modifier.is_main_snakefile())


configfile: PROJECT.default_config()


CONFIG = begin_run(config, is_main_process=workflow.is_main_process)
IN_CONDA = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
IN_DETAIL = PROJECT.is_module or workflow.output_settings.dryrun or workflow.output_settings.verbose
if workflow.is_main_process and not IN_DETAIL:
    show_progress_only(logger)

source, script = PROJECT.source, cache(PROJECT.script)
experiment = cache(partial(Experiment, CONFIG))
acquisition = cache(partial(PROJECT.acquisition, CONFIG))  # decided only if a target needs the data set


def result(path):
    return f"{CONFIG.results}/{path}"


def batches(paper, name):
    return lambda wildcards: experiment(paper, name).batch_files()


def job(wildcards, input, output):
    files = dict(input.items()), dict(output.items())
    return launch.command(*files, conda=IN_CONDA, warm=workflow.is_main_process)


def own_rules(*kinds):
    return [r for r in workflow.rules if r.module_globals is globals() and any(k in r.name for k in kinds)]


def exhibits_of(paper):
    """A paper's tables and figures, and the evidence for how they were read."""
    return [rule.output for rule in own_rules(f"{paper}_table", f"{paper}_figure", f"{paper}_evidence_")]


def extensions_if_requested(wildcards):
    """Otherwise they are not inputs, or the default run would remake them whenever they were out of date."""
    requested = any(target.endswith("extensions") for target in workflow.dag_settings.targets)
    return [path for rule in own_rules("_extension_") for path in rule.output if requested]
