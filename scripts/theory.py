from latentecon.replication.calls import call
from latentecon.replication.job import start_job
from latentecon.replication.scoring.theory import write_theory

with start_job() as job:
    write_theory(job, *call(job))
