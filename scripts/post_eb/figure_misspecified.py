from latentecon.replication.batches import read_replications
from latentecon.replication.exhibits.write_figure import write_figure
from latentecon.replication.job import start_job
from latentecon.replication.post_eb.figures_nonparametric import misspecified_figure, misspecified_finding

with start_job() as job:
    rows = read_replications(job.inputs("replications"))
    write_figure(
        job,
        misspecified_figure(rows, job.settings["sizes"]),
        title="Errors under the NPMLE and under a normal prior that is wrong",
        data="simulation",
        notes="Points are medians over replications; bars run between the quartiles.",
        finding=misspecified_finding(rows, job.settings["sizes"]),
    )
