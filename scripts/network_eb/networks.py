from latentecon.replication.job import start_job
from latentecon.replication.network_eb.networks import example_links

with start_job() as job:
    example_links(**job.settings).to_parquet(job.output("links"))
