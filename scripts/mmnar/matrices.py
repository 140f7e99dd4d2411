from latentecon.replication.job import start_job
from latentecon.replication.mmnar.matrices import heatmap_matrices

with start_job() as job:
    heatmap_matrices(job.settings["designs"], job.settings["seed"]).to_parquet(job.output("matrices"))
