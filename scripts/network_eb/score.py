import json

from latentecon.replication.exhibits.kinds import data_kind
from latentecon.replication.job import start_job
from latentecon.replication.network_eb import confirmations
from latentecon.replication.network_eb.claims import application_measures, links_test, simulation_measures
from latentecon.replication.network_eb.comparisons import (
    application_comparisons,
    clustering_comparisons,
    effects_comparisons,
)
from latentecon.replication.network_eb.existence import existence_measure
from latentecon.replication.scoring.claims import write_measures
from latentecon.replication.scoring.comparisons import read_printed, write_comparisons
from latentecon.replication.scoring.scorecard import read_tolerances
from latentecon.replication.simulation.batches import read_replications

with start_job() as job:
    fit, other_fits = (json.loads(job.input(name).read_bytes()) for name in ("fit", "other_fits"))
    experiments = ("clustering", "effects", "readings", "full_size")
    clustering, effects, readings, full_size = (read_replications(job.inputs(name)) for name in experiments)
    printed, tolerances = read_printed(job.input("printed")), read_tolerances(job.input("tolerances"))
    simulation, data = job.settings["simulation"], data_kind(job.input("data"))

    means = confirmations.under_every_reading(readings, printed, tolerances)
    known_prior = confirmations.with_known_prior(readings, printed, tolerances)
    table4 = confirmations.by_stated_method(other_fits["stated"], printed, tolerances)
    comparisons = [
        *clustering_comparisons(clustering, confirmations.at_full_size(full_size, printed)),
        *effects_comparisons(effects, simulation, job.settings["loss"], means, known_prior),
        *application_comparisons(fit, data, printed, table4),
    ]
    write_comparisons(job.output("comparisons"), comparisons)

    links, picture = links_test(fit, data)
    measures = simulation_measures(clustering, effects, simulation) | application_measures(fit, data, printed)
    write_measures(job.output("claims"), measures | {"links": links, "existence": existence_measure()})
    picture.write(job.output("picture"))
