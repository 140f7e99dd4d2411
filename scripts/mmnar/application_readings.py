import json

import pandas as pd

from latentecon.replication.job import start_job
from latentecon.replication.mmnar.application import compare_readings

with start_job() as job:
    bars = pd.read_parquet(job.input("prices"))
    reading = job.settings["application"] | job.settings["estimator"]
    fits = compare_readings(bars, reading, job.settings["seed"], job.settings["n_bootstrap"])
    job.output("fits").write_text(json.dumps(fits), encoding="utf-8")
