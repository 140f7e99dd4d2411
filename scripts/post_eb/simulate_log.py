from latentecon.replication.job import start_job
from latentecon.replication.monte_carlo import run_batch
from latentecon.replication.post_eb.parametric import replicate_log

with start_job() as job:
    run_batch(job, replicate_log)
