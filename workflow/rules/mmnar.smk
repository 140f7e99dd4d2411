# Wang and Xu, "Mixed Membership Estimation in Bayesian Network Autoregression".

from latentecon.replication.mmnar.plan import heatmap_designs

MMNAR = CONFIG.mmnar
APPLICATION = {"reading": dict(MMNAR.application) | dict(MMNAR.estimator), "seed": CONFIG.seed}
FIRMS_FITS = {"fits": result("mmnar/steps/readings.json"), "data": result("data/prices.json")}
PRINTED = source("resources/mmnar/printed.csv")


use rule any_figure as mmnar_figure1 with:
    input:
        **script("figure.py", "mmnar.figures_model"),
    pathvars:
        name="mmnar/figure1",


use rule any_step as mmnar_matrices with:
    input:
        **script("step.py", "mmnar.matrices"),
    output:
        parquet=result("mmnar/steps/matrices.parquet"),
    pathvars:
        name="mmnar/matrices",
    params:
        settings=call("heatmap_matrices", designs=heatmap_designs(MMNAR.simulation), seed=CONFIG.seed),


use rule any_figure as mmnar_figure2 with:
    input:
        **script("figure.py", "mmnar.figures_matrices"),
        matrices=result("mmnar/steps/matrices.parquet"),
    pathvars:
        name="mmnar/figure2",


use rule mmnar_figure2 as mmnar_figure3 with:
    pathvars:
        name="mmnar/figure3",


use rule any_table as mmnar_table1 with:
    input:
        **script("table.py", "mmnar.table_recovery"),
        rows=batches("mmnar", "recovery"),
        printed=PRINTED,
    pathvars:
        name="mmnar/table1",
    params:
        settings=call("recovery_table", periods=MMNAR.simulation.periods, loss=MMNAR.loss),


use rule any_step as mmnar_application with:
    input:
        **script("step.py", "mmnar.application"),
        bars=result("data/prices.parquet"),
    output:
        json=result("mmnar/steps/application.json"),
    pathvars:
        name="mmnar/application",
    params:
        settings=call("estimate", **APPLICATION),


use rule any_table as mmnar_table2 with:
    input:
        **script("table.py", "mmnar.table_firms"),
        fit=result("mmnar/steps/application.json"),
        data=result("data/prices.json"),
        printed=PRINTED,
    pathvars:
        name="mmnar/table2",


use rule any_table as mmnar_evidence_scaling with:
    input:
        **script("table.py", "mmnar.evidence_simulation"),
        rows=batches("mmnar", "readings"),
        printed=PRINTED,
    pathvars:
        name="mmnar/evidence/scaling",


use rule mmnar_evidence_scaling as mmnar_evidence_loss with:
    pathvars:
        name="mmnar/evidence/loss",


use rule any_step as mmnar_application_readings with:
    input:
        **script("step.py", "mmnar.application"),
        bars=result("data/prices.parquet"),
        printed=PRINTED,
    output:
        json=result("mmnar/steps/readings.json"),
    pathvars:
        name="mmnar/application_readings",
    params:
        settings=call("compare_readings", **APPLICATION, n_bootstrap=CONFIG.evidence_replications),


use rule any_table as mmnar_evidence_prices with:
    input:
        **script("table.py", "mmnar.evidence_application"),
        **FIRMS_FITS,
        printed=PRINTED,
    pathvars:
        name="mmnar/evidence/prices",


use rule any_figure as mmnar_evidence_eigenvector with:
    input:
        **script("figure.py", "mmnar.figures_application"),
        **FIRMS_FITS,
    pathvars:
        name="mmnar/evidence/eigenvector",


use rule any_figure as mmnar_evidence_placebos with:
    input:
        **script("figure.py", "mmnar.figure_placebos"),
        **FIRMS_FITS,
        printed=PRINTED,
    pathvars:
        name="mmnar/evidence/placebos",


use rule any_step as mmnar_own_test with:
    input:
        **script("step.py", "mmnar.own_test"),
        bars=result("data/prices.parquet"),
        printed=PRINTED,
    output:
        json=result("mmnar/steps/own_test.json"),
    pathvars:
        name="mmnar/own_test",
    params:
        settings=call("own_test", **APPLICATION, n_placebos=CONFIG.evidence_replications),


use rule any_table as mmnar_evidence_mixing with:
    input:
        **script("table.py", "mmnar.table_own_test"),
        test=result("mmnar/steps/own_test.json"),
        data=result("data/prices.json"),
        sectors=source("resources/mmnar/sectors.yaml"),
    pathvars:
        name="mmnar/evidence/mixing",


use rule any_figure as mmnar_evidence_simplex with:
    input:
        **script("figure.py", "mmnar.extensions.figure_simplex"),
        bars=result("data/prices.parquet"),
        data=result("data/prices.json"),
        sectors=source("resources/mmnar/sectors.yaml"),
    pathvars:
        name="mmnar/evidence/simplex",
    params:
        settings=call("simplex", **APPLICATION),


use rule any_step as mmnar_score with:
    input:
        **script("mmnar/score.py"),
        **FIRMS_FITS,
        test=result("mmnar/steps/own_test.json"),
        replications=batches("mmnar", "recovery"),
        readings=batches("mmnar", "readings"),
        printed=PRINTED,
    output:
        comparisons=result("mmnar/steps/comparisons.json"),
        claims=result("mmnar/steps/claims.json"),
        picture=result("mmnar/steps/picture.json"),
    pathvars:
        name="mmnar/score",
    params:
        settings=settings(simulation=MMNAR.simulation, loss=MMNAR.loss, application=MMNAR.application),
