import json

from latentecon.replication.exhibits.kinds import data_kind
from latentecon.replication.job import start_job
from latentecon.replication.mmnar.claims import (
    application_measures,
    figure2_measures,
    recovery_measures,
    twin_measures,
    with_mixing_findings,
)
from latentecon.replication.mmnar.comparisons import application_comparisons, recovery_comparisons
from latentecon.replication.mmnar.identification import identification_measure
from latentecon.replication.mmnar.mixing import twin_strips
from latentecon.replication.mmnar.printed import printed_memberships
from latentecon.replication.scoring.claims import write_measures
from latentecon.replication.scoring.comparisons import read_printed, write_comparisons
from latentecon.replication.simulation.batches import read_replications

with start_job() as job:
    rows = read_replications(job.inputs("replications"))
    fits, test = (json.loads(job.input(name).read_bytes()) for name in ("fits", "test"))
    printed, data = read_printed(job.input("printed")), data_kind(job.input("data"))
    fit, theirs = next(iter(fits.values())), printed_memberships(printed)

    simulated = recovery_comparisons(rows, job.settings["simulation"], job.settings["loss"])
    applied = application_comparisons(fits, theirs, job.settings["application"], data)
    write_comparisons(job.output("comparisons"), [*simulated, *applied])

    measures = recovery_measures(rows, job.settings["simulation"])
    measures |= application_measures(fit, theirs, job.settings["application"], data)
    measures |= figure2_measures(read_replications(job.inputs("readings")))
    measures |= twin_measures(test, job.settings["application"], data)
    measures |= {"identified": identification_measure()}
    write_measures(job.output("claims"), with_mixing_findings(measures, fit, test, printed))
    twin_strips(test["mixed"], len(fit["firms"]), data).write(job.output("picture"))
