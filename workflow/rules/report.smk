include: "report_inputs.smk"


rule scorecard:
    input:
        **script("report/scorecard.py"),
        comparisons=[result(f"{paper}/steps/comparisons.json") for paper in PAPERS],
        printed=expand("resources/{paper}/printed.csv", paper=PAPERS),
        tolerances=expand("resources/{paper}/tolerances.yaml", paper=PAPERS),
    output:
        csv=result("scorecard.csv"),
        layout=result("layout/scorecard.json"),
    log:
        log_file("report/scorecard"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(replications=CONFIG.replications),
    shell:
        RUN


rule provenance:
    input:
        **script("report/provenance.py"),
        sources=SOURCE_RECORDS,
        scorecard=result("scorecard.csv"),
        exhibits=[path for paper in PAPERS for path in exhibits_of(paper)],
    output:
        json=result("provenance.json"),
    log:
        log_file("report/provenance"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=settings(config=CONFIG),
    shell:
        RUN


rule report:
    input:
        **script("report/page.py"),
        template="workflow/report/report.html.jinja",
        parts=["workflow/report/exhibit.html.jinja", "workflow/report/report.css"],
        captions=expand("workflow/report/captions/{paper}.yaml", paper=PAPERS),
        scores=result("layout/scorecard.json"),
        provenance=result("provenance.json"),
        exhibits=[path for paper in PAPERS for path in exhibits_of(paper)],
        extensions=extensions_if_requested,
    output:
        html=result("report.html"),
    log:
        log_file("report/report"),
    conda:
        ENVIRONMENT
    params:
        job=job,
        settings=report_settings,
    shell:
        RUN


onsuccess:
    announce_success()


onerror:
    announce_failure()
