from latentecon.replication.acquire.record import write_data_set
from latentecon.replication.acquire.star import read_star
from latentecon.replication.job import start_job

with start_job() as job:
    path = job.input("file")
    write_data_set(job, read_star(path, job.settings["sha256"]), "file", path.name, path)
