from pathlib import Path

from latentecon.data.download.coverage import describe_gaps
from latentecon.data.download.prices import Request, download_prices
from latentecon.replication.acquire.record import write_data_set
from latentecon.replication.acquire.tickers import FIRST_DAY, LAST_DAY, read_tickers
from latentecon.replication.job import start_job

with start_job() as job:
    downloads = Path(job.settings["downloads"])
    request = Request(FIRST_DAY, LAST_DAY, **job.settings["request"])
    bars, missing = download_prices(read_tickers(job.input("tickers")), downloads, request)
    origin = request.mirror or "Yahoo Finance, through yfinance"
    gaps = list(describe_gaps(bars, FIRST_DAY, LAST_DAY))
    write_data_set(job, bars, "download", origin, downloads / "prices", missing=missing, gaps=gaps)
