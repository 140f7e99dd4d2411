import json
from pathlib import Path

from latentecon.replication.job import start_job
from latentecon.replication.runner.provenance import provenance

with start_job() as job:
    record = provenance(job.settings["config"], job.inputs("sources"), Path(__file__).parents[2])
    job.output("json").write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
