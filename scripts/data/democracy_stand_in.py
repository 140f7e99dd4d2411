from latentecon.replication.network_eb.stand_in import simulate_democracy

from latentecon.replication.acquire.record import write_data_set
from latentecon.replication.job import start_job

with start_job() as job:
    panel = simulate_democracy(job.settings["seed"])
    write_data_set(job, panel, "stand-in", "simulated from the paper's model", None)
