import pandas as pd

from latentecon.replication.exhibits.write_figure import write_figure
from latentecon.replication.job import start_job
from latentecon.replication.mmnar.figures_matrices import NOTES, heatmaps, tracking

with start_job() as job:
    matrices = pd.read_parquet(job.input("matrices"))
    panels = matrices[matrices["figure"] == job.settings["figure"]]
    write_figure(
        job,
        heatmaps(panels),
        title=job.settings["title"],
        data="simulation",
        notes=NOTES,
        finding=tracking(panels),
    )
