from latentecon.replication.batches import read_replications
from latentecon.replication.claims import write_measures
from latentecon.replication.comparisons import write_comparisons
from latentecon.replication.job import start_job
from latentecon.replication.post_eb.claims import nonparametric_measures, parametric_measures, prose_measures
from latentecon.replication.post_eb.comparisons import nonparametric_comparisons

with start_job() as job:
    config = job.settings["post_eb"]
    rows = read_replications(job.inputs("nonparametric"))
    comparisons = nonparametric_comparisons(rows, config["sizes"], config["nonparametric"])
    write_comparisons(job.output("comparisons"), comparisons)
    measures = nonparametric_measures(rows, config["nonparametric"])
    for model in ("log", "logit"):
        measures |= parametric_measures(model, read_replications(job.inputs(model)), config[model])
    write_measures(job.output("claims"), measures | prose_measures(read_replications(job.inputs("readings"))))
