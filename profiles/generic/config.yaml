# ./run snakemake --profile profiles/generic, for Grid Engine, PBS and LSF; see docs/how-to/cluster.md.
executor: cluster-generic
# The workflow sets LATENTECON_PYTHON to the Python that runs it.
cluster-generic-submit-cmd: >-
  "$LATENTECON_PYTHON" -m latentecon.replication.runner.schedulers submit {resources.mem_mb} {resources.runtime}
cluster-generic-status-cmd: >-
  "$LATENTECON_PYTHON" -m latentecon.replication.runner.schedulers status
cluster-generic-cancel-cmd: profiles/generic/cancel # a file, since the executor runs this without a shell
jobs: 100
cores: 100 # without it, Snakemake caps jobs at the login node's cores
local-cores: 2
retries: 2
keep-going: true
rerun-incomplete: true
scheduler: greedy
logger: latentecon
latency-wait: 60 # seconds for a shared file system to show a job's output

# Snakemake's own rates, 100 submissions and 10 queries a second, are more than shared clusters allow.
max-jobs-per-timespan: 2/1s
max-status-checks-per-second: 1
seconds-between-status-checks: 30

# Only batches of replications are submitted. profiles/slurm/config.yaml explains these sizes.
default-resources:
  mem_mb: 2000 * attempt
  runtime: 15 * attempt
