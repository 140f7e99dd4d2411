# Snakemake reads this profile unasked, and its keys override those of --profile. So nothing here may be wrong on a cluster.
keep-going: true # a failed download must not stop the other papers
rerun-incomplete: true # resume after a killed run
scheduler: greedy # needs no solver, and starts jobs sooner
logger: latentecon # a progress bar and brief errors; it is installed with the library
