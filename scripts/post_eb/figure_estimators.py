from latentecon.replication.batches import read_replications
from latentecon.replication.exhibits.write_figure import write_figure
from latentecon.replication.job import start_job
from latentecon.replication.post_eb.figures_parametric import estimators_figure, estimators_finding

with start_job() as job:
    rows = read_replications(job.inputs("replications"))
    shown = (rows, job.settings["sizes"], job.settings["truth"])
    title, finding = job.settings["title"], estimators_finding(*shown)
    write_figure(job, estimators_figure(*shown), title=title, data="simulation", finding=finding)
