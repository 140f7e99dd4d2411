from latentecon.replication import PAPERS
from latentecon.replication.exhibits.write_table import write_csv
from latentecon.replication.job import start_job
from latentecon.replication.report.headline import results
from latentecon.replication.scoring.claims import judge_claims, read_measures
from latentecon.replication.scoring.comparisons import read_comparisons, read_printed, write_records
from latentecon.replication.scoring.conclusions import judge_conclusions
from latentecon.replication.scoring.scorecard import read_tolerances, score_paper

PAPERS_FILES = ("printed", "comparisons", "tolerances", "criteria", "measures", "conclusions")

with start_job() as job:
    replications, scores, claims, conclusions = job.settings["replications"], [], [], []
    for k, paper in enumerate(PAPERS):
        file = {name: job.inputs(name)[k] for name in PAPERS_FILES}
        printed, tolerances = read_printed(file["printed"]), read_tolerances(file["tolerances"])
        scores += score_paper(paper, printed, read_comparisons(file["comparisons"]), tolerances, replications)
        measures = read_measures(file["measures"])
        claims += judge_claims(paper, file["criteria"], measures, replications)
        conclusions += judge_conclusions(paper, file["conclusions"], claims, measures, replications)
    for name, records in (("csv", scores), ("claims", claims), ("conclusions", conclusions)):
        write_csv(job.output(name), [record.row() for record in records])
    write_records(job.output("layout"), scores)
    write_records(job.output("claims_layout"), claims)
    write_records(job.output("conclusions_layout"), conclusions)
    write_records(job.output("headline"), results(scores))
