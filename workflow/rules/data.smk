include: "sources.smk"


rule democracy_data:
    input:
        unpack(source_files("democracy")),
        countries=COUNTRIES,
    output:
        table=result("data/democracy.parquet"),
        source=result("data/democracy.json"),
    log:
        log_file("data/democracy"),
    priority: 2
    # The downloader has its own back-off; a cluster profile's retries would multiply it.
    retries: 0
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=democracy_settings,
    shell:
        RUN


rule prices_data:
    input:
        unpack(source_files("prices")),
        tickers=TICKERS,
    output:
        table=result("data/prices.parquet"),
        source=result("data/prices.json"),
    log:
        log_file("data/prices"),
    priority: 2
    retries: 0
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=prices_settings,
    shell:
        RUN
