# Chang, Chen, Huang and Liao, "Post Empirical Bayes Regression".

from latentecon.replication.post_eb.config import LogModel
from latentecon.replication.post_eb.plan import prior_designs

POST_EB = CONFIG.post_eb
PRIORS = list(prior_designs(POST_EB.nonparametric).values())
SCORED = ("log", "logit", "nonparametric", "readings", "linear", "family", "noise")
PRINTED = source("resources/post_eb/printed.csv")


use rule any_figure as post_eb_figure_log with:
    input:
        **script("figure.py", "post_eb.figures_parametric"),
        rows=batches("post_eb", "log"),
    pathvars:
        name="post_eb/figure_log",
    params:
        settings=call("estimators", sizes=POST_EB.sizes, truth=POST_EB.log.beta, model="log"),


use rule any_figure as post_eb_figure_logit with:
    input:
        **script("figure.py", "post_eb.figures_parametric"),
        rows=batches("post_eb", "logit"),
    pathvars:
        name="post_eb/figure_logit",
    params:
        settings=call("estimators", sizes=POST_EB.sizes, truth=POST_EB.logit.beta, model="logit"),


use rule any_step as post_eb_priors with:
    input:
        **script("step.py", "post_eb.recovered_priors"),
    output:
        parquet=result("post_eb/steps/priors.parquet"),
    pathvars:
        name="post_eb/priors",
    params:
        settings=call("distribution_functions", designs=PRIORS, n=POST_EB.sizes[-1], seed=CONFIG.seed),


use rule any_figure as post_eb_figure_priors with:
    input:
        **script("figure.py", "post_eb.figures_nonparametric"),
        curves=result("post_eb/steps/priors.parquet"),
    pathvars:
        name="post_eb/figure_priors",
    params:
        settings=call("figure_priors", n=POST_EB.sizes[-1]),


use rule any_figure as post_eb_figure_misspecified with:
    input:
        **script("figure.py", "post_eb.figures_nonparametric"),
        rows=batches("post_eb", "nonparametric"),
    pathvars:
        name="post_eb/figure_misspecified",
    params:
        settings=call("figure_misspecified", sizes=POST_EB.sizes),


use rule any_table as post_eb_table_nonparametric with:
    input:
        **script("table.py", "post_eb.table_nonparametric"),
        rows=batches("post_eb", "nonparametric"),
        printed=PRINTED,
    pathvars:
        name="post_eb/table_nonparametric",
    params:
        settings=call("nonparametric_table", sizes=POST_EB.sizes),


use rule any_table as post_eb_evidence_priors with:
    input:
        **script("table.py", "post_eb.evidence"),
        rows=batches("post_eb", "readings"),
        printed=PRINTED,
    pathvars:
        name="post_eb/evidence/priors",


use rule any_table as post_eb_evidence_corrections with:
    input:
        **script("table.py", "post_eb.evidence"),
        rows=batches("post_eb", "readings"),
    pathvars:
        name="post_eb/evidence/corrections",


use rule any_table as post_eb_evidence_tests with:
    input:
        **script("table.py", "post_eb.evidence"),
        rows=batches("post_eb", "linear"),
    pathvars:
        name="post_eb/evidence/tests",


use rule any_table as post_eb_evidence_narrow with:
    input:
        **script("table.py", "post_eb.evidence"),
        rows=batches("post_eb", "narrow"),
    pathvars:
        name="post_eb/evidence/narrow",


use rule any_table as post_eb_evidence_family with:
    input:
        **script("table.py", "post_eb.evidence_choices"),
        rows=batches("post_eb", "family"),
    pathvars:
        name="post_eb/evidence/family",
    params:
        settings=call("family_table", design=LogModel()),


use rule any_table as post_eb_evidence_noise with:
    input:
        **script("table.py", "post_eb.evidence_choices"),
        rows=batches("post_eb", "noise"),
    pathvars:
        name="post_eb/evidence/noise",


use rule any_step as post_eb_score with:
    input:
        **script("post_eb/score.py"),
        **{name: batches("post_eb", name) for name in SCORED},
    output:
        comparisons=result("post_eb/steps/comparisons.json"),
        claims=result("post_eb/steps/claims.json"),
        picture=result("post_eb/steps/picture.json"),
    pathvars:
        name="post_eb/score",
    params:
        settings=settings(post_eb=POST_EB),
