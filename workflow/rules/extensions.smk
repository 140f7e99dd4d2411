# Our additions to the papers, and the checks of their theory.

EXTENSION_TABLES = {
    "network_eb": ["slopes", "intervals", "merging"],
    "mmnar": ["recipes", "designs", "intervals"],
    "post_eb": ["parametric", "bootstrap", "estimators", "joint"],
}

for paper, name in ((paper, name) for paper in PAPERS for name in EXTENSION_TABLES[paper]):

    rule:
        name:
            f"{paper}_extension_{name}"
        input:
            **script("table.py", f"{paper}.extensions.tables"),
            rows=batches(paper, f"extension_{name}"),
        output:
            **TABLE,
        log:
            result("logs/<name>.log"),
        pathvars:
            name=f"extensions/{paper}/{name}",
        localrule: True
        conda:
            "../../envs/environment.yaml"
        params:
            **JOB,
            settings=call(f"{name}_table"),
        shell:
            "{params.job} {params.settings:q} {log:q}"


use rule any_figure as network_eb_extension_density with:
    input:
        **script("figure.py", "network_eb.extensions.figure_density"),
        rows=batches("network_eb", "extension_density"),
    pathvars:
        name="extensions/network_eb/density",


use rule any_step as mmnar_application_recipes with:
    input:
        **script("step.py", "mmnar.extensions.firms"),
        bars=result("data/prices.parquet"),
    output:
        json=result("mmnar/steps/recipes.json"),
    pathvars:
        name="mmnar/application_recipes",
    params:
        settings=call(
            "fit_both",
            reading=MMNAR.application,
            seed=CONFIG.seed,
            n_bootstrap=max(10, 2 * CONFIG.extension_replications // 5),
        ),


use rule any_figure as mmnar_extension_firms with:
    input:
        **script("figure.py", "mmnar.extensions.figure_firms"),
        fits=result("mmnar/steps/recipes.json"),
        data=result("data/prices.json"),
    pathvars:
        name="extensions/mmnar/firms",


for paper in PAPERS:

    rule:
        name:
            f"{paper}_extension_theory"
        input:
            **script("theory.py", f"{paper}.theory_table"),
            rows=batches(paper, "extension_theory"),
            criteria=source(f"resources/{paper}/theory.yaml"),
        output:
            **TABLE,
            claims=result(f"extensions/{paper}/claims.csv"),
        log:
            result("logs/<name>.log"),
        pathvars:
            name=f"extensions/{paper}/theory",
        localrule: True
        conda:
            "../../envs/environment.yaml"
        params:
            **JOB,
            settings=call("theory_checks", replications=CONFIG.extension_replications),
        shell:
            "{params.job} {params.settings:q} {log:q}"
