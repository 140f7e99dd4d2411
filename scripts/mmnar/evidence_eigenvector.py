import json

from latentecon.replication.exhibits.kinds import data_kind
from latentecon.replication.exhibits.write_figure import write_figure
from latentecon.replication.job import start_job
from latentecon.replication.mmnar.evidence_application import fragility
from latentecon.replication.mmnar.figures_application import eigenvector_figure

with start_job() as job:
    fits = json.loads(job.input("fits").read_bytes())
    ols, nnls = fits["As in Table 2"], fits["Non-negative first step"]
    write_figure(
        job,
        eigenvector_figure({"OLS, as in the paper": ols, "Non-negative least squares": nnls}),
        title="The leading eigenvector and the ratios of step 4",
        data=data_kind(job.input("source")),
        notes="Ratios are cut off at log N. The model implies a positive leading eigenvector.",
        finding=f"With OLS: {fragility(ols)} With the non-negative first step: {fragility(nnls)}",
    )
