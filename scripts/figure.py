from latentecon.replication.calls import call
from latentecon.replication.exhibits.kinds import DataKind, data_kind
from latentecon.replication.exhibits.write_figure import write_figure
from latentecon.replication.job import start_job

with start_job() as job:
    data: DataKind = data_kind(job.input("data")) if job.inputs("data") else "simulation"
    figure, title, notes, finding = call(job, without="data")
    write_figure(job, figure, title=title, data=data, notes=notes, finding=finding)
