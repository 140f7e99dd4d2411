# Chang, Chen, Huang and Liao, "Post Empirical Bayes Regression".

from latentecon.replication.post_eb.plan import prior_designs

POST_EB_PRINTED = "resources/post_eb/printed.csv"


rule post_eb_figure_log:
    input:
        **script("post_eb/figure_estimators.py"),
        replications=batches("post_eb", "log"),
    output:
        **figure("post_eb/figure_log"),
    log:
        log_file("post_eb/figure_log"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(
            sizes=CONFIG.post_eb.sizes,
            truth=CONFIG.post_eb.log.beta,
            title="The proposed and the naive estimator in the log model",
        ),
    shell:
        RUN


rule post_eb_figure_logit:
    input:
        **script("post_eb/figure_estimators.py"),
        replications=batches("post_eb", "logit"),
    output:
        **figure("post_eb/figure_logit"),
    log:
        log_file("post_eb/figure_logit"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(
            sizes=CONFIG.post_eb.sizes,
            truth=CONFIG.post_eb.logit.beta,
            title="The proposed and the naive estimator in the logit model",
        ),
    shell:
        RUN


rule post_eb_priors:
    input:
        **script("post_eb/priors.py"),
    output:
        curves=result("post_eb/steps/priors.parquet"),
    log:
        log_file("post_eb/priors"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(
            designs=list(prior_designs(CONFIG.post_eb.nonparametric).values()),
            n=CONFIG.post_eb.sizes[-1],
            seed=CONFIG.seed,
        ),
    shell:
        RUN


rule post_eb_figure_priors:
    input:
        **script("post_eb/figure_priors.py"),
        curves=result("post_eb/steps/priors.parquet"),
    output:
        **figure("post_eb/figure_priors"),
    log:
        log_file("post_eb/figure_priors"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(n=CONFIG.post_eb.sizes[-1]),
    shell:
        RUN


rule post_eb_figure_misspecified:
    input:
        **script("post_eb/figure_misspecified.py"),
        replications=batches("post_eb", "nonparametric"),
    output:
        **figure("post_eb/figure_misspecified"),
    log:
        log_file("post_eb/figure_misspecified"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(sizes=CONFIG.post_eb.sizes),
    shell:
        RUN


rule post_eb_table_nonparametric:
    input:
        **script("post_eb/table_nonparametric.py"),
        replications=batches("post_eb", "nonparametric"),
        printed=POST_EB_PRINTED,
    output:
        **table("post_eb/table_nonparametric"),
    log:
        log_file("post_eb/table_nonparametric"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(sizes=CONFIG.post_eb.sizes),
    shell:
        RUN


rule post_eb_evidence_priors:
    input:
        **script("post_eb/evidence_priors.py"),
        replications=batches("post_eb", "readings"),
        printed=POST_EB_PRINTED,
    output:
        **table("post_eb/evidence/priors"),
    log:
        log_file("post_eb/evidence/priors"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule post_eb_evidence_corrections:
    input:
        **script("post_eb/evidence_corrections.py"),
        replications=batches("post_eb", "readings"),
    output:
        **table("post_eb/evidence/corrections"),
    log:
        log_file("post_eb/evidence/corrections"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule post_eb_score:
    input:
        **script("post_eb/score.py"),
        replications=batches("post_eb", "nonparametric"),
    output:
        comparisons=result("post_eb/steps/comparisons.json"),
    log:
        log_file("post_eb/score"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(sizes=CONFIG.post_eb.sizes, settings=CONFIG.post_eb.nonparametric),
    shell:
        RUN
