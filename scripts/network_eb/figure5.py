import json

from latentecon.replication.exhibits.kinds import data_kind
from latentecon.replication.exhibits.write_figure import write_figure
from latentecon.replication.job import start_job
from latentecon.replication.network_eb.figures_networks import country_network_figure

with start_job() as job:
    fit = json.loads(job.input("fit").read_bytes())
    data = data_kind(job.input("source"))
    write_figure(job, country_network_figure(fit), title="The network of 90 countries", data=data)
