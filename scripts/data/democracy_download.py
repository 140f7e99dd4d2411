from pathlib import Path

from latentecon.data.download.democracy import download_democracy
from latentecon.replication.acquire.democracy import read_democracy
from latentecon.replication.acquire.record import write_data_set
from latentecon.replication.job import start_job

with start_job() as job:
    url = job.settings["url"]
    path = download_democracy(url, job.settings["sha256"], Path(job.settings["downloads"]))
    write_data_set(job, read_democracy(path), "download", url, path)
