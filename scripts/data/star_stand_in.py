from latentecon.replication.acquire.record import write_data_set
from latentecon.replication.job import start_job
from latentecon.replication.post_eb.stand_in import simulate_star

with start_job() as job:
    write_data_set(job, simulate_star(job.settings["seed"]), "stand-in", "simulated pupils and classes", None)
