from pathlib import Path

from latentecon.replication.config import validate_config
from latentecon.replication.deposit import write_deposit
from latentecon.replication.job import start_job

with start_job() as job:
    results = Path(job.output_files["zip"]).parent
    targets = [path.relative_to(results).as_posix() for path in job.inputs("results")]
    targets += [f"layout/{name}.json" for name in job.settings["extensions"]]
    config = validate_config(job.settings["config"])
    write_deposit(job.output("zip"), job.input("snakefile").parent, results, targets, config)
