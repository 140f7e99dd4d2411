# Xu, "ML-Assisted Empirical Bayes Estimation for Regression on Network Data".

from latentecon.replication.network_eb.plan import block_models

NETWORK_EB = CONFIG.network_eb
PRINTED = source("resources/network_eb/printed.csv")
DEMOCRACY = {"data": result("data/democracy.json")}
DEMOCRACY_FIT = DEMOCRACY | {"fit": result("network_eb/steps/application.json")}
DEMOCRACY_READINGS = DEMOCRACY | {"readings": result("network_eb/steps/readings.json"), "printed": PRINTED}


use rule any_figure as network_eb_figure1 with:
    input:
        **script("figure.py", "network_eb.figures_model"),
    pathvars:
        name="network_eb/figure1",


use rule any_figure as network_eb_figure2 with:
    input:
        **script("figure.py", "network_eb.figures_model"),
    pathvars:
        name="network_eb/figure2",


use rule any_step as network_eb_networks with:
    input:
        **script("step.py", "network_eb.networks"),
    output:
        parquet=result("network_eb/steps/networks.parquet"),
    pathvars:
        name="network_eb/networks",
    params:
        settings=call(
            "example_links",
            block_models=block_models(NETWORK_EB.clustering),
            simulation=NETWORK_EB.simulation,
            seed=CONFIG.seed,
        ),


use rule any_figure as network_eb_figure3 with:
    input:
        **script("figure.py", "network_eb.figures_networks"),
        links=result("network_eb/steps/networks.parquet"),
    pathvars:
        name="network_eb/figure3",


use rule any_figure as network_eb_figure4 with:
    input:
        **script("figure.py", "network_eb.figures_networks"),
        links=result("network_eb/steps/networks.parquet"),
    pathvars:
        name="network_eb/figure4",


use rule any_table as network_eb_table1 with:
    input:
        **script("table.py", "network_eb.tables_simulation"),
        rows=batches("network_eb", "clustering"),
    pathvars:
        name="network_eb/table1",
    params:
        settings=call("clustering_table"),


use rule any_table as network_eb_table2 with:
    input:
        **script("table.py", "network_eb.tables_simulation"),
        rows=batches("network_eb", "effects"),
    pathvars:
        name="network_eb/table2",
    params:
        settings=call("effects_table", simulation=NETWORK_EB.simulation, loss=NETWORK_EB.loss),


use rule any_step as network_eb_application with:
    input:
        **script("network_eb/application.py"),
        panel=result("data/democracy.parquet"),
        countries=COUNTRIES,
    output:
        fit=result("network_eb/steps/application.json"),
    pathvars:
        name="network_eb/application",
    params:
        settings=settings(application=NETWORK_EB.application, seed=CONFIG.seed),


use rule any_figure as network_eb_figure5 with:
    input:
        **script("figure.py", "network_eb.figures_networks"),
        **DEMOCRACY_FIT,
    pathvars:
        name="network_eb/figure5",


use rule any_figure as network_eb_figure6 with:
    input:
        **script("figure.py", "network_eb.figures_priors"),
        **DEMOCRACY_FIT,
    pathvars:
        name="network_eb/figure6",


use rule any_table as network_eb_table3 with:
    input:
        **script("table.py", "network_eb.tables_application"),
        **DEMOCRACY_FIT,
    pathvars:
        name="network_eb/table3",
    params:
        settings=call("groups_table"),


use rule any_table as network_eb_table4 with:
    input:
        **script("table.py", "network_eb.tables_application"),
        **DEMOCRACY_FIT,
        printed=PRINTED,
    pathvars:
        name="network_eb/table4",
    params:
        settings=call("priors_table"),


use rule any_table as network_eb_evidence_size with:
    input:
        **script("table.py", "network_eb.evidence_simulation"),
        rows=batches("network_eb", "readings"),
    pathvars:
        name="network_eb/evidence/size",
    params:
        settings=call("size_table"),


use rule any_table as network_eb_evidence_loss with:
    input:
        **script("table.py", "network_eb.evidence_simulation"),
        rows=batches("network_eb", "readings"),
        printed=PRINTED,
    pathvars:
        name="network_eb/evidence/loss",
    params:
        settings=call("loss_table"),


use rule any_step as network_eb_application_readings with:
    input:
        **script("network_eb/application_readings.py"),
        panel=result("data/democracy.parquet"),
        countries=COUNTRIES,
        printed=PRINTED,
    output:
        fits=result("network_eb/steps/readings.json"),
    pathvars:
        name="network_eb/application_readings",
    params:
        settings=settings(application=NETWORK_EB.application, seed=CONFIG.seed),


use rule any_table as network_eb_evidence_slopes with:
    input:
        **script("table.py", "network_eb.evidence_application"),
        **DEMOCRACY_READINGS,
    pathvars:
        name="network_eb/evidence/slopes",
    params:
        settings=call("evidence_table", question="slopes"),


use rule any_table as network_eb_evidence_noise with:
    input:
        **script("table.py", "network_eb.evidence_application"),
        **DEMOCRACY_READINGS,
    pathvars:
        name="network_eb/evidence/noise",
    params:
        settings=call("evidence_table", question="noise"),


use rule any_table as network_eb_evidence_links with:
    input:
        **script("table.py", "network_eb.evidence_application"),
        **DEMOCRACY_READINGS,
    pathvars:
        name="network_eb/evidence/links",
    params:
        settings=call("evidence_table", question="links"),


use rule any_step as network_eb_score with:
    input:
        **script("network_eb/score.py"),
        clustering=batches("network_eb", "clustering"),
        effects=batches("network_eb", "effects"),
        fit=result("network_eb/steps/application.json"),
        source=result("data/democracy.json"),
        printed=PRINTED,
    output:
        comparisons=result("network_eb/steps/comparisons.json"),
        claims=result("network_eb/steps/claims.json"),
    pathvars:
        name="network_eb/score",
    params:
        settings=settings(simulation=NETWORK_EB.simulation, loss=NETWORK_EB.loss),
