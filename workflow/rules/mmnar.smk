# Wang and Xu, "Mixed Membership Estimation in Bayesian Network Autoregression".

from latentecon.replication.mmnar.plan import heatmap_designs

MMNAR_PRINTED = "resources/mmnar/printed.csv"


rule mmnar_figure1:
    input:
        **script("mmnar/figure1.py"),
    output:
        **figure("mmnar/figure1"),
    log:
        log_file("mmnar/figure1"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule mmnar_matrices:
    input:
        **script("mmnar/matrices.py"),
    output:
        matrices=result("mmnar/steps/matrices.parquet"),
    log:
        log_file("mmnar/matrices"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(designs=heatmap_designs(CONFIG.mmnar.simulation), seed=CONFIG.seed),
    shell:
        RUN


rule mmnar_figure2:
    input:
        **script("mmnar/heatmaps.py"),
        matrices=result("mmnar/steps/matrices.parquet"),
    output:
        **figure("mmnar/figure2"),
    log:
        log_file("mmnar/figure2"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(figure="figure2", title="Coefficient matrices as the share of pure nodes falls"),
    shell:
        RUN


rule mmnar_figure3:
    input:
        **script("mmnar/heatmaps.py"),
        matrices=result("mmnar/steps/matrices.parquet"),
    output:
        **figure("mmnar/figure3"),
    log:
        log_file("mmnar/figure3"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(figure="figure3", title="Coefficient matrices by interaction design and T"),
    shell:
        RUN


rule mmnar_table1:
    input:
        **script("mmnar/table1.py"),
        replications=batches("mmnar", "recovery"),
        printed=MMNAR_PRINTED,
    output:
        **table("mmnar/table1"),
    log:
        log_file("mmnar/table1"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(periods=CONFIG.mmnar.simulation.periods, loss=CONFIG.mmnar.loss),
    shell:
        RUN


rule mmnar_application:
    input:
        **script("mmnar/application.py"),
        prices=result("data/prices.parquet"),
    output:
        fit=result("mmnar/steps/application.json"),
    log:
        log_file("mmnar/application"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(
            application=CONFIG.mmnar.application, estimator=CONFIG.mmnar.estimator, seed=CONFIG.seed
        ),
    shell:
        RUN


rule mmnar_table2:
    input:
        **script("mmnar/table2.py"),
        fit=result("mmnar/steps/application.json"),
        source=result("data/prices.json"),
        printed=MMNAR_PRINTED,
    output:
        **table("mmnar/table2"),
    log:
        log_file("mmnar/table2"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule mmnar_evidence_scaling:
    input:
        **script("mmnar/evidence_scaling.py"),
        replications=batches("mmnar", "readings"),
        printed=MMNAR_PRINTED,
    output:
        **table("mmnar/evidence/scaling"),
    log:
        log_file("mmnar/evidence/scaling"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule mmnar_evidence_loss:
    input:
        **script("mmnar/evidence_loss.py"),
        replications=batches("mmnar", "readings"),
        printed=MMNAR_PRINTED,
    output:
        **table("mmnar/evidence/loss"),
    log:
        log_file("mmnar/evidence/loss"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule mmnar_application_readings:
    input:
        **script("mmnar/application_readings.py"),
        prices=result("data/prices.parquet"),
    output:
        fits=result("mmnar/steps/readings.json"),
    log:
        log_file("mmnar/application_readings"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(
            application=CONFIG.mmnar.application,
            estimator=CONFIG.mmnar.estimator,
            seed=CONFIG.seed,
            n_bootstrap=CONFIG.evidence_replications,
        ),
    shell:
        RUN


rule mmnar_evidence_prices:
    input:
        **script("mmnar/evidence_prices.py"),
        fits=result("mmnar/steps/readings.json"),
        source=result("data/prices.json"),
        printed=MMNAR_PRINTED,
    output:
        **table("mmnar/evidence/prices"),
    log:
        log_file("mmnar/evidence/prices"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule mmnar_evidence_eigenvector:
    input:
        **script("mmnar/evidence_eigenvector.py"),
        fits=result("mmnar/steps/readings.json"),
        source=result("data/prices.json"),
    output:
        **figure("mmnar/evidence/eigenvector"),
    log:
        log_file("mmnar/evidence/eigenvector"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule mmnar_score:
    input:
        **script("mmnar/score.py"),
        replications=batches("mmnar", "recovery"),
        fits=result("mmnar/steps/readings.json"),
        source=result("data/prices.json"),
        printed=MMNAR_PRINTED,
    output:
        comparisons=result("mmnar/steps/comparisons.json"),
    log:
        log_file("mmnar/score"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(
            simulation=CONFIG.mmnar.simulation, loss=CONFIG.mmnar.loss, application=CONFIG.mmnar.application
        ),
    shell:
        RUN
