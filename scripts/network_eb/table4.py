import json

from latentecon.replication.comparisons import read_printed
from latentecon.replication.exhibits.kinds import data_kind
from latentecon.replication.exhibits.write_table import write_table
from latentecon.replication.job import start_job
from latentecon.replication.network_eb.tables_application import priors_table

with start_job() as job:
    fit = json.loads(job.input("fit").read_bytes())
    printed = read_printed(job.input("printed"))
    write_table(job, priors_table(fit, printed, data_kind(job.input("source"))))
