from latentecon.replication.job import start_job
from latentecon.replication.report.document import compile_document

with start_job() as job:
    compile_document(job.input("tex"), job.output("pdf"))
