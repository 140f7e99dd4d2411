import json

import pandas as pd

from latentecon.replication.job import start_job
from latentecon.replication.network_eb.application import balanced_sample, fit_application
from latentecon.replication.network_eb.countries import read_countries

with start_job() as job:
    countries = read_countries(job.input("countries"))
    sample = balanced_sample(pd.read_parquet(job.input("panel")), countries)
    fit = fit_application(sample, countries, job.settings["application"], job.settings["seed"])
    job.output("fit").write_text(json.dumps(fit), encoding="utf-8")
