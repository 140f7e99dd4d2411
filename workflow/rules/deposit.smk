# One file for a journal's archive: the code, the config and the current results, without other people's data.

from latentecon.replication.deposit import sources_checksum
from latentecon.replication.runner.rules import current_extensions


def deposit_settings(wildcards):
    extensions = current_extensions(EXTENSIONS, extensions_if_requested(wildcards))
    return settings(config=CONFIG, extensions=extensions, sources=sources_checksum(PROJECT.root))(wildcards)


use rule any_step as deposit with:
    input:
        **script("deposit.py"),
        snakefile=source("Snakefile"),
        results=rules.all.input,
    output:
        zip=result("deposit.zip"),
    pathvars:
        name="deposit",
    params:
        settings=deposit_settings,
