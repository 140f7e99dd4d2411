# Xu, "ML-Assisted Empirical Bayes Estimation for Regression on Network Data".

from latentecon.replication.network_eb.plan import block_models

NETWORK_EB_PRINTED = "resources/network_eb/printed.csv"


rule network_eb_figure1:
    input:
        **script("network_eb/figure1.py"),
    output:
        **figure("network_eb/figure1"),
    log:
        log_file("network_eb/figure1"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule network_eb_figure2:
    input:
        **script("network_eb/figure2.py"),
    output:
        **figure("network_eb/figure2"),
    log:
        log_file("network_eb/figure2"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule network_eb_networks:
    input:
        **script("network_eb/networks.py"),
    output:
        links=result("network_eb/steps/networks.parquet"),
    log:
        log_file("network_eb/networks"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(
            block_models=block_models(CONFIG.network_eb.clustering),
            simulation=CONFIG.network_eb.simulation,
            seed=CONFIG.seed,
        ),
    shell:
        RUN


rule network_eb_figure3:
    input:
        **script("network_eb/adjacency.py"),
        links=result("network_eb/steps/networks.parquet"),
    output:
        **figure("network_eb/figure3"),
    log:
        log_file("network_eb/figure3"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(figure="figure3", title="Simulated networks with the same three groups"),
    shell:
        RUN


rule network_eb_figure4:
    input:
        **script("network_eb/adjacency.py"),
        links=result("network_eb/steps/networks.parquet"),
    output:
        **figure("network_eb/figure4"),
    log:
        log_file("network_eb/figure4"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(figure="figure4", title="A network of the main simulation"),
    shell:
        RUN


rule network_eb_table1:
    input:
        **script("network_eb/table1.py"),
        replications=batches("network_eb", "clustering"),
    output:
        **table("network_eb/table1"),
    log:
        log_file("network_eb/table1"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule network_eb_table2:
    input:
        **script("network_eb/table2.py"),
        replications=batches("network_eb", "effects"),
    output:
        **table("network_eb/table2"),
    log:
        log_file("network_eb/table2"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(simulation=CONFIG.network_eb.simulation, loss=CONFIG.network_eb.loss),
    shell:
        RUN


rule network_eb_application:
    input:
        **script("network_eb/application.py"),
        panel=result("data/democracy.parquet"),
        countries=COUNTRIES,
    output:
        fit=result("network_eb/steps/application.json"),
    log:
        log_file("network_eb/application"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(application=CONFIG.network_eb.application, seed=CONFIG.seed),
    shell:
        RUN


rule network_eb_figure5:
    input:
        **script("network_eb/figure5.py"),
        fit=result("network_eb/steps/application.json"),
        source=result("data/democracy.json"),
    output:
        **figure("network_eb/figure5"),
    log:
        log_file("network_eb/figure5"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule network_eb_figure6:
    input:
        **script("network_eb/figure6.py"),
        fit=result("network_eb/steps/application.json"),
        source=result("data/democracy.json"),
    output:
        **figure("network_eb/figure6"),
    log:
        log_file("network_eb/figure6"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule network_eb_table3:
    input:
        **script("network_eb/table3.py"),
        fit=result("network_eb/steps/application.json"),
        source=result("data/democracy.json"),
    output:
        **table("network_eb/table3"),
    log:
        log_file("network_eb/table3"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule network_eb_table4:
    input:
        **script("network_eb/table4.py"),
        fit=result("network_eb/steps/application.json"),
        source=result("data/democracy.json"),
        printed=NETWORK_EB_PRINTED,
    output:
        **table("network_eb/table4"),
    log:
        log_file("network_eb/table4"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule network_eb_evidence_size:
    input:
        **script("network_eb/evidence_size.py"),
        replications=batches("network_eb", "readings"),
    output:
        **table("network_eb/evidence/size"),
    log:
        log_file("network_eb/evidence/size"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule network_eb_evidence_loss:
    input:
        **script("network_eb/evidence_loss.py"),
        replications=batches("network_eb", "readings"),
        printed=NETWORK_EB_PRINTED,
    output:
        **table("network_eb/evidence/loss"),
    log:
        log_file("network_eb/evidence/loss"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule network_eb_application_readings:
    input:
        **script("network_eb/application_readings.py"),
        panel=result("data/democracy.parquet"),
        countries=COUNTRIES,
        printed=NETWORK_EB_PRINTED,
    output:
        fits=result("network_eb/steps/readings.json"),
    log:
        log_file("network_eb/application_readings"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(application=CONFIG.network_eb.application, seed=CONFIG.seed),
    shell:
        RUN


rule network_eb_evidence_slopes:
    input:
        **script("network_eb/evidence_slopes.py"),
        fits=result("network_eb/steps/readings.json"),
        source=result("data/democracy.json"),
        printed=NETWORK_EB_PRINTED,
    output:
        **table("network_eb/evidence/slopes"),
    log:
        log_file("network_eb/evidence/slopes"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule network_eb_evidence_noise:
    input:
        **script("network_eb/evidence_noise.py"),
        fits=result("network_eb/steps/readings.json"),
        source=result("data/democracy.json"),
        printed=NETWORK_EB_PRINTED,
    output:
        **table("network_eb/evidence/noise"),
    log:
        log_file("network_eb/evidence/noise"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule network_eb_evidence_links:
    input:
        **script("network_eb/evidence_links.py"),
        fits=result("network_eb/steps/readings.json"),
        source=result("data/democracy.json"),
        printed=NETWORK_EB_PRINTED,
    output:
        **table("network_eb/evidence/links"),
    log:
        log_file("network_eb/evidence/links"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule network_eb_score:
    input:
        **script("network_eb/score.py"),
        clustering=batches("network_eb", "clustering"),
        effects=batches("network_eb", "effects"),
        fit=result("network_eb/steps/application.json"),
        source=result("data/democracy.json"),
    output:
        comparisons=result("network_eb/steps/comparisons.json"),
    log:
        log_file("network_eb/score"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(simulation=CONFIG.network_eb.simulation, loss=CONFIG.network_eb.loss),
    shell:
        RUN
