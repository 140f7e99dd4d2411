from latentecon.replication import PAPERS
from latentecon.replication.claims import judge_claims, read_measures
from latentecon.replication.comparisons import read_comparisons, read_printed, write_records
from latentecon.replication.exhibits.write_table import write_csv
from latentecon.replication.job import start_job
from latentecon.replication.report.headline import results
from latentecon.replication.scorecard import read_tolerances, score_paper

with start_job() as job:
    replications, scores, claims = job.settings["replications"], [], []
    files = (job.inputs(name) for name in ("printed", "comparisons", "tolerances", "criteria", "measures"))
    for paper, printed, ours, tolerances, criteria, measures in zip(PAPERS, *files, strict=True):
        scores += score_paper(
            paper, read_printed(printed), read_comparisons(ours), read_tolerances(tolerances), replications
        )
        claims += judge_claims(paper, criteria, read_measures(measures), replications)
    write_csv(job.output("csv"), [score.row() for score in scores])
    write_csv(job.output("claims"), [claim.row() for claim in claims])
    write_records(job.output("layout"), scores)
    write_records(job.output("claims_layout"), claims)
    write_records(job.output("headline"), results(scores))
