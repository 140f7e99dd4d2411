import json

import pandas as pd

from latentecon.replication.job import start_job
from latentecon.replication.mmnar.extensions.firms import fit_both

with start_job() as job:
    fits = fit_both(pd.read_parquet(job.input("prices")), **job.settings)
    job.output("fits").write_text(json.dumps(fits), encoding="utf-8")
