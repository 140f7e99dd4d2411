- key: clustering
  exhibit: table1
  claim: Spectral clustering classifies perfectly in all three designs.
  measure: The lowest of the designs' mean precisions, in percent, which must round to 100
  at_least: 99.5
- key: means
  exhibit: table2
  claim: The estimated group means closely match the true ones.
  measure: The largest distance of a mean estimate from the truth, against the largest in the paper's own table
  at_most: 0.005
- key: error_ratio
  exhibit: table2
  claim: Empirical Bayes substantially outperforms least squares.
  measure: The mean RMSE of empirical Bayes over that of least squares
  at_most: 0.5
- key: wins
  exhibit: table2
  claim: Empirical Bayes outperforms least squares consistently.
  measure: The share of replications in which its RMSE is the lower
  at_least: 0.95
- key: means_rise
  exhibit: figure6
  claim: The group means rise over time in all four groups.
  measure: The number of groups whose mean has a rising least-squares trend
  at_least: 4
- key: means_rise_steadily
  exhibit: figure6
  claim: The means of NATO and of the Arab League rise steadily.
  measure: The lower of their rank correlations with the year, against the one-sided 5% point for seven years
  at_least: 0.71
  caveat: The printed Table 4 fails this criterion too.
- key: variances_fall
  exhibit: figure6
  claim: The variances of NATO and of the Arab League decline.
  measure: The number of the two whose variance has a falling least-squares trend
  at_least: 2
- key: allies_converge
  exhibit: figure6
  claim: The variance of the US allies declines steadily.
  measure: Its rank correlation with the year, against the one-sided 5% point for seven years
  at_most: -0.71
  caveat: The printed Table 4 misses this criterion too, narrowly; the variance falls, though not at every step.
- key: diverse_group
  exhibit: text
  claim: Groups of diverse background are the more heterogeneous.
  measure: >-
    The number of the seven years in which the residuals have a larger sample variance in the Third World than in both
    NATO and the Arab League
  at_least: 4
  caveat: Table 4's variances cannot judge this, since as reconstructed they grow with the size of the group.
