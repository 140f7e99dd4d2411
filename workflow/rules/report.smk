EXHIBITS = [exhibits_of(paper) for paper in PAPERS]
EXTENSIONS = {exhibit_name(rule.output.layout): rule.output for rule in own_rules("_extension_")}
OPTIONS = closing.config_options(*ENGINE.given_config())


use rule any_step as scorecard with:
    input:
        **script("report/scorecard.py"),
        comparisons=[result(f"{paper}/steps/comparisons.json") for paper in PAPERS],
        printed=[source(f"resources/{paper}/printed.csv") for paper in PAPERS],
        tolerances=[source(f"resources/{paper}/tolerances.yaml") for paper in PAPERS],
        measures=[result(f"{paper}/steps/claims.json") for paper in PAPERS],
        criteria=[source(f"resources/{paper}/claims.yaml") for paper in PAPERS],
        conclusions=[source(f"resources/{paper}/conclusions.yaml") for paper in PAPERS],
    output:
        csv=result("scorecard.csv"),
        layout=result("layout/scorecard.json"),
        headline=result("layout/headline.json"),
        claims=result("claims.csv"),
        claims_layout=result("layout/claims.json"),
        conclusions=result("conclusions.csv"),
        conclusions_layout=result("layout/conclusions.json"),
    pathvars:
        name="report/scorecard",
    params:
        settings=settings(replications=CONFIG.replications),


use rule any_step as provenance with:
    input:
        **script("report/provenance.py"),
        sources=[result("data/democracy.json"), result("data/prices.json")],
        results=[*EXHIBITS, result("scorecard.csv")],
    output:
        json=result("provenance.json"),
    pathvars:
        name="report/provenance",
    params:
        settings=settings(config=CONFIG),


use rule any_step as exhibits with:
    input:
        **script("report/exhibits.py"),
        captions=[source(f"workflow/report/captions/{paper}.yaml") for paper in PAPERS],
        exhibits=[rule.output for paper in PAPERS for rule in own_rules(f"{paper}_table", f"{paper}_figure")],
    output:
        tex=result("exhibits.tex"),
    pathvars:
        name="report/exhibits",


use rule any_step as exhibits_pdf with:
    input:
        **script("report/exhibits_pdf.py"),
        tex=rules.exhibits.output.tex,
        exhibits=rules.exhibits.input.exhibits,
    output:
        pdf=result("exhibits.pdf"),
    pathvars:
        name="report/exhibits_pdf",


use rule any_step as report with:
    input:
        **script("report/page.py"),
        template=source("workflow/report/report.html.jinja"),
        parts=[source(f"workflow/report/{part}") for part in ("exhibit.html.jinja", "report.css")],
        captions=[source(f"workflow/report/captions/{paper}.yaml") for paper in PAPERS],
        scores=result("layout/scorecard.json"),
        claims=result("layout/claims.json"),
        conclusions=result("layout/conclusions.json"),
        pictures=[result(f"{paper}/steps/picture.json") for paper in PAPERS],
        provenance=result("provenance.json"),
        exhibits=EXHIBITS,
        extensions=extensions_if_requested,
    output:
        html=report(result("report.html"), category="Report"),
    pathvars:
        name="report/report",
    params:
        settings=lambda w: report_settings(EXTENSIONS, extensions_if_requested(w), OPTIONS),
