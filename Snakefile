from snakemake.utils import min_version

min_version("9.20")


configfile: "config/config.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/monte_carlo.smk"
include: "workflow/rules/network_eb.smk"
include: "workflow/rules/mmnar.smk"
include: "workflow/rules/post_eb.smk"
include: "workflow/rules/network_eb_extensions.smk"
include: "workflow/rules/mmnar_extensions.smk"
include: "workflow/rules/post_eb_extensions.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/cluster.smk"


rule all:
    default_target: True
    input:
        result("report.html"),
        result("scorecard.csv"),
        result("provenance.json"),
        [exhibits_of(paper) for paper in PAPERS],


rule extensions:
    input:
        [extensions_of(paper) for paper in PAPERS],


for paper in PAPERS:

    rule:
        name:
            paper
        input:
            exhibits_of(paper),
