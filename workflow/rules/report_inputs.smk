# What the report shows beyond its inputs, and what a run says when it ends.

from latentecon.data.download.files import sha256
from latentecon.replication.report.closing import data_lines, error_lines, scorecard_lines

SOURCE_RECORDS = [result(f"data/{name}.json") for name in FILE_NAMES]


def extensions_if_requested(wildcards):
    """Otherwise they are not inputs, or the default run would remake them whenever they were out of date."""
    requested = "extensions" in workflow.dag_settings.targets
    return [path for paper in PAPERS for path in extensions_of(paper)] if requested else []


def report_settings(wildcards):
    # A checksum for each extension that exists, so that the report is remade when one appears or changes.
    extensions = {
        str(Path(rule.output.layout).relative_to(result("layout")).with_suffix("")): [
            sha256(Path(path)) if Path(path).exists() else None for path in rule.output
        ]
        for rule in workflow.rules
        if "_extension_" in rule.name and "layout" in rule.output.keys()
    }
    expected = bool(extensions_if_requested(wildcards))
    shown = {stem: checksums for stem, checksums in extensions.items() if expected or all(checksums)}
    return json.dumps({"extensions": shown, "options": config_options()})


def config_options():
    """The words that gave this run its config, for the commands that the report prints."""
    given = workflow.config_settings
    files = [os.path.relpath(path) for path in given.configfiles]
    values = [
        f"{key}={value if isinstance(value, str) else json.dumps(value)}"
        for key, value in given.config.items()
    ]
    return (["--configfile", *files] if files else []) + (["--config", *values] if values else [])


def announce_success():
    outputs = {str(path) for planned in workflow.dag.jobs for path in planned.output}
    lines = list(scorecard_lines(Path(CONFIG.results))) if result("report.html") in outputs else []
    for record in SOURCE_RECORDS:
        if record in outputs:
            lines += data_lines(Path(record))
    if "extensions" in workflow.dag_settings.targets and result("report.html") not in outputs:
        lines.append(
            f"The extensions are in {result('extensions')}; the next default run adds them to the report."
        )
    print("", *lines, sep="\n", file=sys.stderr)


def announce_failure():
    unfinished = workflow.dag.needrun_jobs()
    print(
        "", *error_lines(Path(log) for failed in unfinished for log in failed.log), sep="\n", file=sys.stderr
    )
