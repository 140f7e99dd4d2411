from latentecon.replication.exhibits.write_figure import write_figure
from latentecon.replication.job import start_job
from latentecon.replication.network_eb.figures_model import model_figure

with start_job() as job:
    write_figure(job, model_figure(), title="The model as a graph", data="simulation")
