from latentecon.replication.batches import read_replications
from latentecon.replication.exhibits.write_figure import write_figure
from latentecon.replication.job import start_job
from latentecon.replication.network_eb.extensions.figure_density import density_figure, density_finding

with start_job() as job:
    rows = read_replications(job.inputs("replications"))
    write_figure(
        job,
        density_figure(rows),
        title="Empirical Bayes and least squares, from sparse to dense networks",
        data="simulation",
        notes="The design of Table 2 with N = 900, and both link probabilities scaled to reach each degree. "
        "Lines are medians over replications; bands run from the 10th to the 90th percentile.",
        finding=density_finding(rows),
    )
