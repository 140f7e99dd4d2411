import json

from latentecon.replication.comparisons import read_printed
from latentecon.replication.exhibits.kinds import data_kind
from latentecon.replication.exhibits.write_table import write_table
from latentecon.replication.job import start_job
from latentecon.replication.mmnar.printed import printed_memberships
from latentecon.replication.mmnar.table_firms import firms_table

with start_job() as job:
    fit = json.loads(job.input("fit").read_bytes())
    theirs = printed_memberships(read_printed(job.input("printed")))
    write_table(job, firms_table(fit, theirs, data_kind(job.input("source"))))
