import json

from latentecon.replication.exhibits.kinds import data_kind
from latentecon.replication.job import start_job
from latentecon.replication.network_eb import confirmations
from latentecon.replication.network_eb.claims import rival_measures, simulation_measures
from latentecon.replication.network_eb.claims_blocs import bloc_measures
from latentecon.replication.network_eb.claims_spillovers import likelihood_picture, spillover_measures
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

    measures = {
        **simulation_measures(clustering, effects, simulation),
        **rival_measures(effects, read_replications(job.inputs("rival")), simulation),
        **bloc_measures(fit, data, printed),
        **spillover_measures(fit, other_fits, data),
        "existence": existence_measure(),
    }
    write_measures(job.output("claims"), measures)
    likelihood_picture(fit, data).write(job.output("picture"))
