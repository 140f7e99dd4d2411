rule post_eb_extension_parametric:
    input:
        **script("post_eb/extension_parametric.py"),
        replications=batches("post_eb", "extension_parametric"),
    output:
        **table("extensions/post_eb/parametric"),
    log:
        log_file("extensions/post_eb/parametric"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule post_eb_extension_bootstrap:
    input:
        **script("post_eb/extension_bootstrap.py"),
        replications=batches("post_eb", "extension_bootstrap"),
    output:
        **table("extensions/post_eb/bootstrap"),
    log:
        log_file("extensions/post_eb/bootstrap"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule post_eb_extension_estimators:
    input:
        **script("post_eb/extension_estimators.py"),
        replications=batches("post_eb", "extension_estimators"),
    output:
        **table("extensions/post_eb/estimators"),
    log:
        log_file("extensions/post_eb/estimators"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN


rule post_eb_extension_joint:
    input:
        **script("post_eb/extension_joint.py"),
        replications=batches("post_eb", "extension_joint"),
    output:
        **table("extensions/post_eb/joint"),
    log:
        log_file("extensions/post_eb/joint"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(),
    shell:
        RUN
