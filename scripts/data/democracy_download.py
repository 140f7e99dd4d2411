from pathlib import Path

from latentecon.data.download.democracy import download_democracy
from latentecon.replication.acquire.democracy import read_democracy, read_r_package_copy
from latentecon.replication.acquire.record import write_data_set
from latentecon.replication.job import start_job

with start_job() as job:
    url, fallback_url = job.settings["url"], job.settings["fallback_url"]
    path = download_democracy(url, job.settings["sha256"], Path(job.settings["downloads"]), fallback_url)
    if path.suffix == ".rda":
        panel = read_r_package_copy(path, job.input("countries"))
        write_data_set(job, panel, "download", fallback_url, path, fallback=True)
    else:
        write_data_set(job, read_democracy(path), "download", url, path)
