import pandas as pd

from latentecon.replication.exhibits.write_figure import write_figure
from latentecon.replication.job import start_job
from latentecon.replication.network_eb.figures_networks import simulated_networks_figure

with start_job() as job:
    links = pd.read_parquet(job.input("links"), filters=[("figure", "==", job.settings["figure"])])
    write_figure(job, simulated_networks_figure(links), title=job.settings["title"], data="simulation")
