from latentecon.replication.job import start_job
from latentecon.replication.report.document import exhibits_document

with start_job() as job:
    tex = job.output("tex")
    tex.write_text(exhibits_document(job.inputs("captions"), results=tex.parent), encoding="utf-8")
