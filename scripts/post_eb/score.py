from latentecon.replication.batches import read_replications
from latentecon.replication.comparisons import write_comparisons
from latentecon.replication.job import start_job
from latentecon.replication.post_eb.comparisons import nonparametric_comparisons

with start_job() as job:
    rows = read_replications(job.inputs("replications"))
    write_comparisons(job.output("comparisons"), nonparametric_comparisons(rows, **job.settings))
