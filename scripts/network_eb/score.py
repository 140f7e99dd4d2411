import json

from latentecon.replication.batches import read_replications
from latentecon.replication.comparisons import write_comparisons
from latentecon.replication.exhibits.kinds import data_kind
from latentecon.replication.job import start_job
from latentecon.replication.network_eb.comparisons import (
    application_comparisons,
    clustering_comparisons,
    effects_comparisons,
)

with start_job() as job:
    fit = json.loads(job.input("fit").read_bytes())
    effects = read_replications(job.inputs("effects"))
    comparisons = [
        *clustering_comparisons(read_replications(job.inputs("clustering"))),
        *effects_comparisons(effects, job.settings["simulation"], job.settings["loss"]),
        *application_comparisons(fit, data_kind(job.input("source"))),
    ]
    write_comparisons(job.output("comparisons"), comparisons)
