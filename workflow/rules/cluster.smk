# Only batches of replications go to a cluster. The other jobs take seconds, less than a queue does, and
# compute nodes often have no internet for the downloads.
workflow.localrules(*(rule.name for rule in workflow.rules if not rule.name.endswith("_simulate")))
