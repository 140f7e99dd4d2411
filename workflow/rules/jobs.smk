# The kinds of job. A rule inherits one, and its path variable `name` places its files and its log.
# Unless its settings `call` another, an exhibit's function has its name: `figure1`, `table2`, `loss_table`.

JOB = {"job": job}
LAYOUT = {"layout": result("layout/<name>.json")}
TABLE = {form: in_report(result(f"<name>.{form}")) for form in ("csv", "tex", "md")} | LAYOUT
TABLE |= {"bare": result("bare/<name>.tex")}
FIGURE = {form: in_report(result(f"<name>.{form}")) for form in ("pdf", "png")} | LAYOUT


rule any_step:
    output:
        result("<name>"),
    log:
        result("logs/<name>.log"),
    pathvars:
        name="{never,(?!)}",  # no file matches, so this is only ever inherited
    conda:
        "../../envs/environment.yaml"
    params:
        **JOB,
        settings=settings(),
    shell:
        "{params.job} {params.settings:q} {log:q}"


use rule any_step as any_table with:
    output:
        **TABLE,


use rule any_step as any_figure with:
    output:
        **FIGURE,


# Batches of replications are what a cluster gets. They go first, so that short jobs fill the end of a run.
for paper in PAPERS:

    rule:
        name:
            f"{paper}_simulate"
        input:
            unpack(lambda w, paper=paper: script("simulate.py", experiment(paper, w.experiment).module)),
        output:
            batch=result(f"batches/{paper}/{{experiment}}/{{design}}/{{first}}-{{last}}.parquet"),
        log:
            result(f"logs/{paper}/{{experiment}}/{{design}}/{{first}}-{{last}}.log"),
        priority: 1
        conda:
            "../../envs/environment.yaml"
        params:
            **JOB,
            settings=lambda w, p=paper: experiment(p, w.experiment).batch_settings(w.design, w.first, w.last),
        shell:
            "{params.job} {params.settings:q} {log:q}"
