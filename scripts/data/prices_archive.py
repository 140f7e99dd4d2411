from pathlib import Path

from latentecon.data.download.archive import download_archive, read_archive
from latentecon.replication.acquire.record import write_data_set
from latentecon.replication.acquire.tickers import FIRST_DAY, LAST_DAY, read_tickers
from latentecon.replication.job import start_job

with start_job() as job:
    url, folder = job.settings["url"], Path(job.settings["downloads"], "archive")
    tickers = read_tickers(job.input("tickers"))
    files = download_archive(url, job.input("archive"), tickers, folder, **job.settings["request"])
    missing = {ticker: "not in the archive" for ticker in tickers if ticker not in files}
    write_data_set(job, read_archive(files, FIRST_DAY, LAST_DAY), "archive", url, folder, missing=missing)
