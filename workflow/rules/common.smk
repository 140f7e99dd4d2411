# The validated config, and the helpers that every rule is written with.

import sys
from functools import cache, partial

try:
    from latentecon.replication import PAPERS
    from latentecon.replication.runner import closing
    from latentecon.replication.runner import launch
    from latentecon.replication.runner.engine import Engine
    from latentecon.replication.runner.experiments import Experiment
    from latentecon.replication.runner.hooks import Hooks
    from latentecon.replication.runner.rules import Project, call, exhibit_name, report_settings, settings
    from latentecon.replication.runner.startup import begin_run
except ModuleNotFoundError as error:
    sys.exit(f"{error}. Start the workflow with ./run snakemake, or install latentecon beside Snakemake.")

ENGINE = Engine(workflow, globals())  # the one way to Snakemake's undocumented parts
PROJECT = Project.at(f"{ENGINE.rules_folder()}/../..", is_module=ENGINE.is_module)


configfile: PROJECT.default_config()


CONFIG = begin_run(config, is_main_process=ENGINE.is_main_process)

source, script = PROJECT.source, cache(PROJECT.script)
experiment = cache(partial(Experiment, CONFIG))
acquisition = cache(partial(PROJECT.acquisition, CONFIG))  # decided only if a target needs the data set


def result(path):
    return f"{CONFIG.results}/{path}"


def batches(paper, name):
    return lambda wildcards: experiment(paper, name).batch_files()


def in_report(path):
    """For Snakemake's own `--report`, where an exhibit is listed under its folder."""
    return report(
        path,
        category=lambda wildcards, output: exhibit_name(output.layout).rpartition("/")[0],
        labels=lambda wildcards, output: {"exhibit": Path(output.layout).stem, "file": Path(path).suffix[1:]},
    )


def job(wildcards, input, output):
    files = launch.by_name(input), dict(output.items())
    # A benchmark measures the shell's children, and a forked job is not one.
    warm = ENGINE.is_main_process and not ENGINE.may_be_benchmarked(output[0])
    return launch.command(*files, conda=ENGINE.in_conda, warm=warm)


def own_rules(*kinds):
    return [rule for name, rule in ENGINE.own_rules().items() if any(kind in name for kind in kinds)]


def exhibits_of(paper):
    """A paper's tables and figures, and the evidence for how they were read."""
    return [rule.output for rule in own_rules(f"{paper}_table", f"{paper}_figure", f"{paper}_evidence_")]


def extensions_if_requested(wildcards):
    """Otherwise they are not inputs, or the default run would remake them whenever they were out of date."""
    requested = any(target.endswith("extensions") for target in ENGINE.targets())
    return [path for rule in own_rules("_extension_") for path in rule.output if requested]
