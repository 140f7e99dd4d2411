for paper in PAPERS:

    rule:
        name:
            f"{paper}_simulate"
        input:
            unpack(batch_script(paper)),
        output:
            batch=result(f"batches/{paper}/{{experiment}}/{{design}}/{{first}}-{{last}}.parquet"),
        log:
            log_file(f"{paper}/{{experiment}}/{{design}}/{{first}}-{{last}}"),
        wildcard_constraints:
            experiment=r"\w+",
            design=r"[^/]+",
            first=r"\d+",
            last=r"\d+",
        # Long jobs go first, so that short ones fill the end of the run.
        priority: 1
        conda:
            ENVIRONMENT
        params:
            job=job,
            settings=batch_settings(paper),
        shell:
            RUN
