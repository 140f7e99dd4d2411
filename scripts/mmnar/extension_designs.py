from latentecon.replication.batches import read_replications
from latentecon.replication.exhibits.write_table import write_table
from latentecon.replication.job import start_job
from latentecon.replication.mmnar.extensions.tables import designs_table

with start_job() as job:
    rows = read_replications(job.inputs("replications"))
    write_table(job, designs_table(rows))
