# Our additions to the papers. Each table is NAME_table, in the paper's extensions/tables.py.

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
    params:
        settings=call("density"),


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
    params:
        settings=call("firms"),


use rule any_table as network_eb_extension_theory with:
    input:
        **script("theory.py", "network_eb.theory_table"),
        rows=batches("network_eb", "extension_theory"),
        criteria=source("resources/network_eb/theory.yaml"),
    output:
        **TABLE,
        claims=result("extensions/network_eb/claims.csv"),
    pathvars:
        name="extensions/network_eb/theory",
    params:
        settings=call("theory_checks", replications=CONFIG.extension_replications),


use rule any_table as mmnar_extension_theory with:
    input:
        **script("theory.py", "mmnar.theory_table"),
        rows=batches("mmnar", "extension_theory"),
        criteria=source("resources/mmnar/theory.yaml"),
    output:
        **TABLE,
        claims=result("extensions/mmnar/claims.csv"),
    pathvars:
        name="extensions/mmnar/theory",
    params:
        settings=call("theory_checks", replications=CONFIG.extension_replications),


use rule any_table as post_eb_extension_theory with:
    input:
        **script("theory.py", "post_eb.theory_table"),
        rows=batches("post_eb", "extension_theory"),
        criteria=source("resources/post_eb/theory.yaml"),
    output:
        **TABLE,
        claims=result("extensions/post_eb/claims.csv"),
    pathvars:
        name="extensions/post_eb/theory",
    params:
        settings=call("theory_checks", replications=CONFIG.extension_replications),
