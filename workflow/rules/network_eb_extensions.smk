rule network_eb_extension_slopes:
    input:
        **script("network_eb/extension_slopes.py"),
        replications=batches("network_eb", "extension_slopes"),
    output:
        **table("extensions/network_eb/slopes"),
    log:
        log_file("extensions/network_eb/slopes"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule network_eb_extension_intervals:
    input:
        **script("network_eb/extension_intervals.py"),
        replications=batches("network_eb", "extension_intervals"),
    output:
        **table("extensions/network_eb/intervals"),
    log:
        log_file("extensions/network_eb/intervals"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule network_eb_extension_merging:
    input:
        **script("network_eb/extension_merging.py"),
        replications=batches("network_eb", "extension_merging"),
    output:
        **table("extensions/network_eb/merging"),
    log:
        log_file("extensions/network_eb/merging"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule network_eb_extension_density:
    input:
        **script("network_eb/extension_density.py"),
        replications=batches("network_eb", "extension_density"),
    output:
        **figure("extensions/network_eb/density"),
    log:
        log_file("extensions/network_eb/density"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN
