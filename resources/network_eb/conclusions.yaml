- that: empirical Bayes estimates the effects far better than least squares
  claims: [error_ratio, wins]
  evidence: [error_ratio]
- that: clustering finds the groups in the network
  claims: [clustering]
  evidence: [clustering]
  minor: true
- that: countries differ more within diverse blocs but grow alike over time
  claims: [diverse_group, diverse_converge]
  evidence: [diverse_group, diverse_converge]
  minor: true
- that: democracy spills over between allied countries
  claims: [spillovers]
  evidence: [spillovers, links]
  remark: links
  caveat: The model assumes the spillover, by fixing its coefficient at 1.
