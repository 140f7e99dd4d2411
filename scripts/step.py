import json

from latentecon.replication.calls import call
from latentecon.replication.job import start_job

with start_job() as job:
    made = call(job)
    if "parquet" in job.output_files:
        made.to_parquet(job.output("parquet"))
    else:
        job.output("json").write_text(json.dumps(made), encoding="utf-8")
