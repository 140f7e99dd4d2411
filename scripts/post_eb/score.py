from latentecon.replication.job import start_job
from latentecon.replication.post_eb.claims import (
    nonparametric_measures,
    parametric_measures,
    prose_measures,
    rejection_measures,
    slope_strips,
    with_our_choices,
)
from latentecon.replication.post_eb.comparisons import nonparametric_comparisons
from latentecon.replication.scoring.claims import write_measures
from latentecon.replication.scoring.comparisons import write_comparisons
from latentecon.replication.simulation.batches import read_replications

with start_job() as job:
    config = job.settings["post_eb"]
    experiments = ("log", "logit", "nonparametric", "readings", "linear", "family", "noise")
    rows = {name: read_replications(job.inputs(name)) for name in experiments}
    comparisons = nonparametric_comparisons(rows["nonparametric"], config["sizes"], config["nonparametric"])
    write_comparisons(job.output("comparisons"), comparisons)
    measures = nonparametric_measures(rows["nonparametric"], config["nonparametric"])
    for model in ("log", "logit"):
        measures |= parametric_measures(model, rows[model], config[model])
    measures |= prose_measures(rows["readings"]) | rejection_measures(rows["linear"])
    write_measures(job.output("claims"), with_our_choices(measures, rows["family"], rows["noise"]))
    slope_strips(rows["logit"], config["logit"], config["sizes"][-1]).write(job.output("picture"))
