from latentecon.replication.job import start_job
from latentecon.replication.post_eb.recovered_priors import distribution_functions

with start_job() as job:
    distribution_functions(**job.settings).to_parquet(job.output("curves"))
