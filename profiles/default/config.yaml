# Snakemake reads this profile unasked, and its keys override those of --profile. So nothing here may be wrong on a cluster.
keep-going: true # a failed download must not stop the other papers
rerun-incomplete: true # resume after a killed run
scheduler: greedy # needs no solver, and starts jobs sooner
# A progress bar and brief errors. Without the library Snakemake would refuse this logger, before the
# workflow could say what to install.
__use_yte__: true
__definitions__:
  - from importlib.util import find_spec
?if find_spec("snakemake_logger_plugin_latentecon"):
  logger: latentecon
