# ./run snakemake --profile profiles/slurm; see docs/cluster.md.
executor: slurm
jobs: 100
cores: 100 # without it, Snakemake caps jobs at the login node's cores
local-cores: 2
retries: 2
keep-going: true
rerun-incomplete: true
scheduler: greedy
latency-wait: 60 # seconds for a shared file system to show a job's output

default-resources:
  # slurm_account: my_account
  # slurm_partition: my_partition
  mem_mb: 1000
  runtime: 10

# Only batches of replications are submitted. Measured on 250 replications: under 200 MB each, and at most
# about three minutes for network_eb and post_eb and one for mmnar, all in extensions. Run time is in minutes.
set-resources:
  network_eb_simulate:
    mem_mb: 500 * attempt
    runtime: 15 * attempt
  mmnar_simulate:
    mem_mb: 500 * attempt
    runtime: 5 * attempt
  post_eb_simulate:
    mem_mb: 500 * attempt
    runtime: 15 * attempt
