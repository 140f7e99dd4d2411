import json

from latentecon.replication import PAPERS
from latentecon.replication.job import start_job
from latentecon.replication.report.contents import read_paper
from latentecon.replication.report.page import render_report
from latentecon.replication.scoring.scorecard import read_scores

with start_job() as job:
    results = job.input("provenance").parent
    project = job.input("template").parents[2]
    scores = read_scores(job.input("scores"))
    papers = [read_paper(paper, project, results, scores, job.settings["extensions"]) for paper in PAPERS]
    provenance = json.loads(job.input("provenance").read_text(encoding="utf-8"))
    page = render_report(job.input("template"), results, papers, provenance, job.settings["options"])
    job.output("html").write_text(page, encoding="utf-8")
