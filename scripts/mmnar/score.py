import json

from latentecon.replication.batches import read_replications
from latentecon.replication.claims import write_measures
from latentecon.replication.comparisons import read_printed, write_comparisons
from latentecon.replication.exhibits.kinds import data_kind
from latentecon.replication.job import start_job
from latentecon.replication.mmnar.claims import application_measures, recovery_measures
from latentecon.replication.mmnar.comparisons import application_comparisons, recovery_comparisons
from latentecon.replication.mmnar.printed import printed_memberships

with start_job() as job:
    rows = read_replications(job.inputs("replications"))
    fits = json.loads(job.input("fits").read_bytes())
    theirs = printed_memberships(read_printed(job.input("printed")))
    data = data_kind(job.input("data"))
    simulated = recovery_comparisons(rows, job.settings["simulation"], job.settings["loss"])
    applied = application_comparisons(fits, theirs, job.settings["application"], data)
    write_comparisons(job.output("comparisons"), [*simulated, *applied])
    measures = recovery_measures(rows, job.settings["simulation"])
    measures |= application_measures(next(iter(fits.values())), theirs, job.settings["application"], data)
    write_measures(job.output("claims"), measures)
