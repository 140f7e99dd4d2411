import json

import pandas as pd

from latentecon.replication.job import start_job
from latentecon.replication.network_eb.application import balanced_sample, fit_readings
from latentecon.replication.network_eb.countries import read_countries
from latentecon.replication.network_eb.names import SLOPES
from latentecon.replication.scoring.comparisons import read_printed

with start_job() as job:
    countries = read_countries(job.input("countries"))
    sample = balanced_sample(pd.read_parquet(job.input("panel")), countries)
    printed = read_printed(job.input("printed"))
    slopes = [float(printed["text", name]) for name in SLOPES]
    fits = fit_readings(sample, countries, job.settings["application"], slopes, job.settings["seed"])
    job.output("fits").write_text(json.dumps(fits), encoding="utf-8")
