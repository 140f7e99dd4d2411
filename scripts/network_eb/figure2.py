from latentecon.replication.exhibits.write_figure import write_figure
from latentecon.replication.job import start_job
from latentecon.replication.network_eb.figures_model import recovery_figure

with start_job() as job:
    write_figure(job, recovery_figure(), title="From groups to a network, and back", data="simulation")
