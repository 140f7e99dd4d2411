from pathlib import Path

from latentecon.data.download.files import STAR_NAME, star_file
from latentecon.data.download.pinned import Copy, download_pinned
from latentecon.replication.acquire.record import write_data_set
from latentecon.replication.acquire.star import read_star
from latentecon.replication.job import start_job

with start_job() as job:
    copy = Copy(job.settings["url"], job.settings["sha256"], star_file(Path(job.settings["downloads"])))
    path = download_pinned(STAR_NAME, copy)
    write_data_set(job, read_star(path), "download", copy.url, path)
