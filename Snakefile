from snakemake.utils import min_version

min_version("9.20")


include: "workflow/rules/common.smk"
include: "workflow/rules/jobs.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/network_eb.smk"
include: "workflow/rules/mmnar.smk"
include: "workflow/rules/post_eb.smk"
include: "workflow/rules/extensions.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/hooks.smk"


rule all:
    default_target: True
    input:
        rules.report.output,
        rules.exhibits.output,
        rules.scorecard.output,
        rules.provenance.output,
        EXHIBITS,


rule extensions:
    input:
        list(EXTENSIONS.values()),


for paper in PAPERS:

    rule:
        name:
            paper
        input:
            exhibits_of(paper),


include: "workflow/rules/deposit.smk"


# Other jobs take seconds, less than a cluster's queue does, and compute nodes often cannot download.
ENGINE.submit_only_batches()
