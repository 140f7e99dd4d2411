import json

from latentecon.replication.batches import read_replications
from latentecon.replication.claims import write_measures
from latentecon.replication.comparisons import read_printed, write_comparisons
from latentecon.replication.exhibits.kinds import data_kind
from latentecon.replication.job import start_job
from latentecon.replication.network_eb.claims import application_measures, simulation_measures
from latentecon.replication.network_eb.comparisons import (
    application_comparisons,
    clustering_comparisons,
    effects_comparisons,
)

with start_job() as job:
    fit = json.loads(job.input("fit").read_bytes())
    clustering, effects = (read_replications(job.inputs(name)) for name in ("clustering", "effects"))
    simulation, data = job.settings["simulation"], data_kind(job.input("data"))
    comparisons = [
        *clustering_comparisons(clustering),
        *effects_comparisons(effects, simulation, job.settings["loss"]),
        *application_comparisons(fit, data, read_printed(job.input("printed"))),
    ]
    write_comparisons(job.output("comparisons"), comparisons)
    measures = simulation_measures(clustering, effects, simulation) | application_measures(fit, data)
    write_measures(job.output("claims"), measures)
