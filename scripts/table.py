from latentecon.replication.calls import call
from latentecon.replication.exhibits.write_table import write_table
from latentecon.replication.job import start_job

with start_job() as job:
    write_table(job, call(job))
