# ./run snakemake --profile profiles/slurm; see docs/how-to/cluster.md.
executor: slurm
jobs: 100
cores: 100 # without it, Snakemake caps jobs at the login node's cores
local-cores: 2
retries: 2
keep-going: true
rerun-incomplete: true
scheduler: greedy
logger: latentecon # a progress bar and brief errors; it is installed with the library
latency-wait: 60 # seconds for a shared file system to show a job's output

# Snakemake's own rates, 100 submissions and 10 queries a second, are more than shared clusters allow.
max-jobs-per-timespan: 2/1s
max-status-checks-per-second: 0.1
slurm-init-seconds-before-status-checks: 30 # the executor waits longer while no job ends

# Only batches of replications are submitted. A batch of 250 takes under 300 MB, and shares its allocation with two
# Snakemake processes and the file cache. The longest, in extensions, take about three minutes. Run time is in minutes.
default-resources:
  # slurm_account: my_account
  # slurm_partition: my_partition
  mem_mb: 2000 * attempt
  runtime: 15 * attempt
