from latentecon.replication.acquire.record import write_data_set
from latentecon.replication.acquire.tickers import read_tickers
from latentecon.replication.job import start_job
from latentecon.replication.mmnar.stand_in import simulate_prices

with start_job() as job:
    bars = simulate_prices(list(read_tickers(job.input("tickers"))), job.settings["seed"])
    write_data_set(job, bars, "stand-in", "simulated from the paper's model", None)
