from latentecon.replication.acquire.record import write_data_set
from latentecon.replication.job import start_job
from latentecon.replication.network_eb.countries import read_countries
from latentecon.replication.network_eb.stand_in import simulate_democracy

with start_job() as job:
    panel = simulate_democracy(read_countries(job.input("countries")), job.settings["seed"])
    write_data_set(job, panel, "stand-in", "simulated from the paper's model", None)
