# The same jobs with few replications, to see that everything runs. The scorecard says `not checked`.
results: results/quick
replications: 10
evidence_replications: 4
extension_replications: 10
