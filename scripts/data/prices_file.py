from latentecon.replication.acquire.prices import read_firms
from latentecon.replication.acquire.record import write_data_set
from latentecon.replication.acquire.tickers import read_tickers
from latentecon.replication.job import start_job

with start_job() as job:
    path = job.input("file")
    bars, missing = read_firms(path, read_tickers(job.input("tickers")))
    write_data_set(job, bars, "file", path.name, path, missing=missing)
