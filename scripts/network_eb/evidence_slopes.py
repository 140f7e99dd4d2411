import json

from latentecon.replication.comparisons import read_printed
from latentecon.replication.exhibits.kinds import data_kind
from latentecon.replication.exhibits.write_table import write_table
from latentecon.replication.job import start_job
from latentecon.replication.network_eb.evidence_application import slopes_table

with start_job() as job:
    fits = json.loads(job.input("fits").read_bytes())["slopes"]
    printed = read_printed(job.input("printed"))
    write_table(job, slopes_table(fits, printed, data_kind(job.input("source"))))
