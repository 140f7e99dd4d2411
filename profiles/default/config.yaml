# Snakemake reads this profile unasked.
keep-going: true # a failed download must not stop the other papers
rerun-incomplete: true # resume after a killed run
scheduler: greedy # needs no solver, and starts jobs sooner
# The scheduler looks at every waiting job's inputs once in this span, and ever more often as jobs finish.
max-jobs-per-timespan: 300/3s
