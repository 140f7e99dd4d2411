import pandas as pd

from latentecon.replication.exhibits.write_figure import write_figure
from latentecon.replication.job import start_job
from latentecon.replication.post_eb.figures_nonparametric import priors_figure

with start_job() as job:
    curves = pd.read_parquet(job.input("curves"))
    notes = f"{curves.filter(like='sample').shape[1]} samples of n = {job.settings['n']} from each prior."
    write_figure(job, priors_figure(curves), title="Recovered priors", data="simulation", notes=notes)
