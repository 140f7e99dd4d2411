from latentecon.replication.batches import read_replications
from latentecon.replication.comparisons import read_printed
from latentecon.replication.exhibits.write_table import write_table
from latentecon.replication.job import start_job
from latentecon.replication.post_eb.table_nonparametric import nonparametric_table

with start_job() as job:
    rows = read_replications(job.inputs("replications"))
    printed = read_printed(job.input("printed"))
    write_table(job, nonparametric_table(rows, job.settings["sizes"], printed))
