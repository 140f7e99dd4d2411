# Xu, "ML-Assisted Empirical Bayes Estimation for Regression on Network Data".

from latentecon.replication.network_eb.plan import block_models

NETWORK_EB = CONFIG.network_eb
SIMULATION, BLOCK_MODELS = NETWORK_EB.simulation, block_models(NETWORK_EB.clustering)
PRINTED = source("resources/network_eb/printed.csv")
PANEL = {"panel": result("data/democracy.parquet"), "countries": source("resources/network_eb/countries.csv")}
DEMOCRACY_FIT = {"fit": result("network_eb/steps/application.json"), "data": result("data/democracy.json")}


use rule any_figure as network_eb_figure1 with:
    input:
        **script("figure.py", "network_eb.figures_model"),
    pathvars:
        name="network_eb/figure1",


use rule network_eb_figure1 as network_eb_figure2 with:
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
        settings=call("example_links", block_models=BLOCK_MODELS, simulation=SIMULATION, seed=CONFIG.seed),


use rule any_figure as network_eb_figure3 with:
    input:
        **script("figure.py", "network_eb.figures_networks"),
        links=result("network_eb/steps/networks.parquet"),
    pathvars:
        name="network_eb/figure3",


use rule network_eb_figure3 as network_eb_figure4 with:
    pathvars:
        name="network_eb/figure4",


use rule any_table as network_eb_table1 with:
    input:
        **script("table.py", "network_eb.tables_simulation"),
        rows=batches("network_eb", "clustering"),
    pathvars:
        name="network_eb/table1",


use rule any_table as network_eb_table2 with:
    input:
        **script("table.py", "network_eb.tables_simulation"),
        rows=batches("network_eb", "effects"),
    pathvars:
        name="network_eb/table2",
    params:
        settings=call("effects_table", simulation=SIMULATION, loss=NETWORK_EB.loss),


use rule any_step as network_eb_application with:
    input:
        **script("network_eb/application.py"),
        **PANEL,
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


use rule any_table as network_eb_table4 with:
    input:
        **script("table.py", "network_eb.tables_application"),
        **DEMOCRACY_FIT,
        printed=PRINTED,
    pathvars:
        name="network_eb/table4",


use rule any_table as network_eb_evidence_size with:
    input:
        **script("table.py", "network_eb.evidence_simulation"),
        rows=batches("network_eb", "readings"),
        full_size_rows=batches("network_eb", "full_size"),
    pathvars:
        name="network_eb/evidence/size",


use rule any_table as network_eb_evidence_loss with:
    input:
        **script("table.py", "network_eb.evidence_simulation"),
        rows=batches("network_eb", "readings"),
        rival_rows=batches("network_eb", "rival"),
        printed=PRINTED,
    pathvars:
        name="network_eb/evidence/loss",


use rule network_eb_application as network_eb_application_readings with:
    input:
        **script("network_eb/application_readings.py"),
        **PANEL,
        printed=PRINTED,
    output:
        fits=result("network_eb/steps/readings.json"),
    pathvars:
        name="network_eb/application_readings",


use rule any_table as network_eb_evidence_slopes with:
    input:
        **script("table.py", "network_eb.evidence_application"),
        own_fits=result("network_eb/steps/readings.json"),
        data=result("data/democracy.json"),
        printed=PRINTED,
    pathvars:
        name="network_eb/evidence/slopes",


use rule network_eb_evidence_slopes as network_eb_evidence_noise with:
    pathvars:
        name="network_eb/evidence/noise",


use rule network_eb_evidence_slopes as network_eb_evidence_links with:
    pathvars:
        name="network_eb/evidence/links",


use rule any_table as network_eb_evidence_spillovers with:
    input:
        **script("table.py", "network_eb.evidence_spillovers"),
        **DEMOCRACY_FIT,
        readings=result("network_eb/steps/readings.json"),
    pathvars:
        name="network_eb/evidence/spillovers",


use rule any_table as network_eb_evidence_blocs with:
    input:
        **script("table.py", "network_eb.evidence_blocs"),
        **DEMOCRACY_FIT,
    pathvars:
        name="network_eb/evidence/blocs",


use rule any_step as network_eb_score with:
    input:
        **script("network_eb/score.py"),
        **{name: batches("network_eb", name) for name in ("clustering", "effects", "readings", "full_size")},
        **DEMOCRACY_FIT,
        rival=batches("network_eb", "rival"),
        other_fits=result("network_eb/steps/readings.json"),
        printed=PRINTED,
        tolerances=source("resources/network_eb/tolerances.yaml"),
    output:
        comparisons=result("network_eb/steps/comparisons.json"),
        claims=result("network_eb/steps/claims.json"),
        picture=result("network_eb/steps/picture.json"),
    pathvars:
        name="network_eb/score",
    params:
        settings=settings(simulation=SIMULATION, loss=NETWORK_EB.loss),
