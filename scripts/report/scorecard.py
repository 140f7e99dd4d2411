from latentecon.replication import PAPERS
from latentecon.replication.comparisons import read_comparisons, read_printed
from latentecon.replication.exhibits.write_table import write_csv
from latentecon.replication.job import start_job
from latentecon.replication.scorecard import read_tolerances, score_paper, write_scores

with start_job() as job:
    files = zip(
        PAPERS, job.inputs("printed"), job.inputs("comparisons"), job.inputs("tolerances"), strict=True
    )
    scores = [
        score
        for paper, printed, ours, tolerances in files
        for score in score_paper(
            paper,
            read_printed(printed),
            read_comparisons(ours),
            read_tolerances(tolerances),
            job.settings["replications"],
        )
    ]
    write_csv(job.output("csv"), [score.row() for score in scores])
    write_scores(job.output("layout"), scores)
