# Our additions to the papers, and the checks of their theory: tables that also judge claims.

EXTENSION_TABLES = {
    "network_eb": ["slopes", "intervals", "merging", "theory"],
    "mmnar": ["recipes", "designs", "intervals", "theory"],
    "post_eb": ["parametric", "bootstrap", "estimators", "joint", "theory"],
}
THEORY = call("theory_checks", replications=CONFIG.extension_replications)
N_BOOTSTRAP = max(10, 2 * CONFIG.extension_replications // 5)

for paper, name in ((paper, name) for paper in PAPERS for name in EXTENSION_TABLES[paper]):
    code, claims = script("table.py", f"{paper}.extensions.tables"), {}
    if name == "theory":
        criteria = source(f"resources/{paper}/theory.yaml")
        code = script("theory.py", f"{paper}.theory_table") | {"criteria": criteria}
        claims = {"claims": result(f"extensions/{paper}/claims.csv")}

    rule:
        name:
            f"{paper}_extension_{name}"
        input:
            **code,
            rows=batches(paper, f"extension_{name}"),
        output:
            **(TABLE | claims),
        log:
            result("logs/<name>.log"),
        pathvars:
            name=f"extensions/{paper}/{name}",
        localrule: True
        conda:
            "../../envs/environment.yaml"
        params:
            **JOB,
            settings=THEORY if claims else settings(),
        shell:
            "{params.job} {params.settings:q} {log:q}"


use rule any_figure as network_eb_extension_density with:
    input:
        **script("figure.py", "network_eb.extensions.figure_density"),
        rows=batches("network_eb", "extension_density"),
    pathvars:
        name="extensions/network_eb/density",


use rule any_table as network_eb_extension_rival with:
    input:
        **script("table.py", "network_eb.rival_table"),
        rows=batches("network_eb", "extension_rival"),
    pathvars:
        name="extensions/network_eb/rival",


use rule any_step as network_eb_application_countries with:
    input:
        **script("step.py", "network_eb.extensions.countries"),
        **PANEL,
        fit=result("network_eb/steps/application.json"),
    output:
        json=result("network_eb/steps/countries.json"),
    pathvars:
        name="network_eb/application_countries",
    params:
        settings=call("fit_countries", n_starts=CONFIG.extension_replications),


use rule any_table as network_eb_extension_countries with:
    input:
        **script("table.py", "network_eb.extensions.tables_countries"),
        found=result("network_eb/steps/countries.json"),
        data=result("data/democracy.json"),
    pathvars:
        name="extensions/network_eb/countries",


use rule network_eb_extension_countries as network_eb_extension_grouped with:
    pathvars:
        name="extensions/network_eb/grouped",


use rule any_step as mmnar_application_recipes with:
    input:
        **script("step.py", "mmnar.extensions.firms"),
        bars=result("data/prices.parquet"),
    output:
        json=result("mmnar/steps/recipes.json"),
    pathvars:
        name="mmnar/application_recipes",
    params:
        settings=call("fit_both", reading=MMNAR.application, seed=CONFIG.seed, n_bootstrap=N_BOOTSTRAP),


use rule any_figure as mmnar_extension_firms with:
    input:
        **script("figure.py", "mmnar.extensions.figure_firms"),
        fits=result("mmnar/steps/recipes.json"),
        data=result("data/prices.json"),
    pathvars:
        name="extensions/mmnar/firms",


use rule any_step as mmnar_twins with:
    input:
        **script("step.py", "mmnar.extensions.mixing"),
        bars=result("data/prices.parquet"),
        printed=source("resources/mmnar/printed.csv"),
    output:
        json=result("mmnar/steps/twins.json"),
    pathvars:
        name="mmnar/twins",
    params:
        settings=call(
            "variants",
            reading=MMNAR.application,
            seed=CONFIG.seed,
            n_draws=max(2, CONFIG.extension_replications // 10),
        ),


use rule any_table as mmnar_extension_mixing with:
    input:
        **script("table.py", "mmnar.extensions.table_mixing"),
        variants=result("mmnar/steps/twins.json"),
        data=result("data/prices.json"),
    pathvars:
        name="extensions/mmnar/mixing",


use rule any_step as post_eb_star with:
    input:
        **script("step.py", "post_eb.extensions.star"),
        pupils=result("data/star.parquet"),
    output:
        json=result("post_eb/steps/star.json"),
    pathvars:
        name="post_eb/star",
    params:
        settings=call("fit_all", seed=CONFIG.seed, n_bootstrap=max(20, 2 * CONFIG.extension_replications)),


use rule any_table as post_eb_extension_star with:
    input:
        **script("table.py", "post_eb.extensions.table_star"),
        fits=result("post_eb/steps/star.json"),
        data=result("data/star.json"),
    pathvars:
        name="extensions/post_eb/star",
