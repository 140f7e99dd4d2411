from latentecon.replication.exhibits.write_figure import write_figure
from latentecon.replication.job import start_job
from latentecon.replication.mmnar.figures_model import model_figure

with start_job() as job:
    write_figure(job, model_figure(), title="The MMNAR model as a graph", data="simulation")
