rule mmnar_extension_recipes:
    input:
        **script("mmnar/extension_recipes.py"),
        replications=batches("mmnar", "extension_recipes"),
    output:
        **table("extensions/mmnar/recipes"),
    log:
        log_file("extensions/mmnar/recipes"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule mmnar_extension_designs:
    input:
        **script("mmnar/extension_designs.py"),
        replications=batches("mmnar", "extension_designs"),
    output:
        **table("extensions/mmnar/designs"),
    log:
        log_file("extensions/mmnar/designs"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule mmnar_extension_intervals:
    input:
        **script("mmnar/extension_intervals.py"),
        replications=batches("mmnar", "extension_intervals"),
    output:
        **table("extensions/mmnar/intervals"),
    log:
        log_file("extensions/mmnar/intervals"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule mmnar_application_recipes:
    input:
        **script("mmnar/application_recipes.py"),
        prices=result("data/prices.parquet"),
    output:
        fits=result("mmnar/steps/recipes.json"),
    log:
        log_file("mmnar/application_recipes"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(
            reading=CONFIG.mmnar.application,
            seed=CONFIG.seed,
            n_bootstrap=max(10, 2 * CONFIG.extension_replications // 5),
        ),
    shell:
        RUN


rule mmnar_extension_firms:
    input:
        **script("mmnar/extension_firms.py"),
        fits=result("mmnar/steps/recipes.json"),
        source=result("data/prices.json"),
    output:
        **figure("extensions/mmnar/firms"),
    log:
        log_file("extensions/mmnar/firms"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN
