# One file for a journal's archive: the code, the config and the current results, without other people's data.

from latentecon.replication.deposit import sources_checksum
from latentecon.replication.runner.rules import current_extensions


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
        settings=lambda wildcards: settings(
            config=CONFIG,
            extensions=current_extensions(EXTENSIONS, extensions_if_requested(wildcards)),
            sources=sources_checksum(PROJECT.root),
        )(wildcards),
