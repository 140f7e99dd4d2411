import json

from latentecon.replication.exhibits.kinds import data_kind
from latentecon.replication.exhibits.write_table import write_table
from latentecon.replication.job import start_job
from latentecon.replication.network_eb.tables_application import groups_table

with start_job() as job:
    fit = json.loads(job.input("fit").read_bytes())
    write_table(job, groups_table(fit, data_kind(job.input("source"))))
