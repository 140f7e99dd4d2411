from latentecon.replication.job import start_job
from latentecon.replication.simulation.monte_carlo import run_batch

with start_job() as job:
    run_batch(job, job.function())
