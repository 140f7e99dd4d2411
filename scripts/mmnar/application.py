import json

import pandas as pd

from latentecon.replication.job import start_job
from latentecon.replication.mmnar.application import estimate

with start_job() as job:
    bars = pd.read_parquet(job.input("prices"))
    reading = job.settings["application"] | job.settings["estimator"]
    fit = estimate(bars, reading, job.settings["seed"])
    print(fit["changes"])
    job.output("fit").write_text(json.dumps(fit), encoding="utf-8")
