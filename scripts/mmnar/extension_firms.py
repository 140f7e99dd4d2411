import json

from latentecon.replication.exhibits.kinds import data_kind
from latentecon.replication.exhibits.write_figure import write_figure
from latentecon.replication.job import start_job
from latentecon.replication.mmnar.extensions.figure_firms import firms_figure, firms_finding

with start_job() as job:
    fits = json.loads(job.input("fits").read_bytes())
    write_figure(
        job,
        firms_figure(fits),
        title="The firms under both recipes",
        data=data_kind(job.input("source")),
        notes=f"Memberships with 95% intervals from {fits['paper']['n_bootstrap']} block-bootstrap draws. "
        "Firms are sorted by their recommended memberships. Each recipe numbers its own groups.",
        finding=firms_finding(fits),
    )
