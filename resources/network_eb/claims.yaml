- key: clustering
  exhibit: table1
  claim: Spectral clustering classifies perfectly in all three designs.
  measure: The lowest of the designs' mean precisions, in percent, which must round to 100
  at_least: 99.5
- key: existence
  exhibit: theorem1
  claim: The least-squares estimator (A*' M A*)⁻¹ A*' M Y exists and is unique, where M removes the covariates.
  measure: The number of zero eigenvalues of A*' M A* with one covariate
  at_most: 0
  caveat: >-
    N effects and the slopes cannot all come from N observations. The proof ends with a pseudo-inverse, and the
    simulations use Theorem 2's estimator, which removes the covariates first.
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
  placebo: the years in another order
  resamples: samples that leave out one year
- key: means_rise_steadily
  exhibit: figure6
  claim: The means of NATO and of the Arab League rise steadily.
  measure: The lower of their rank correlations with the year, against the one-sided 5% point for seven years
  at_least: 0.71
  placebo: the years in another order
  resamples: samples that leave out one year
  caveat: The printed Table 4 fails this criterion too.
- key: variances_fall
  exhibit: figure6
  claim: The variances of NATO and of the Arab League decline.
  measure: The number of the two whose variance has a falling least-squares trend
  at_least: 2
  placebo: the years in another order
  resamples: samples that leave out one year
- key: allies_converge
  exhibit: figure6
  claim: The variance of the US allies declines steadily.
  measure: Its rank correlation with the year, against the one-sided 5% point for seven years
  at_most: -0.71
  placebo: the years in another order
  resamples: samples that leave out one year
  caveat: The value is for the allies' row in our Table 4. The printed row, with its rounding, narrowly misses the line.
- key: diverse_group
  exhibit: text
  claim: Groups of diverse background are the more heterogeneous.
  measure: >-
    The number of the seven years in which the residuals have a larger sample variance in the Third World than in both
    NATO and the Arab League
  at_least: 4
  placebo: countries dealt to the blocs at random
  resamples: samples that leave out one year
  caveat: Table 4's variances cannot judge this, since as reconstructed they grow with the size of the group.
- key: diverse_converge
  exhibit: text
  claim: The heterogeneity of the diverse groups declines over time.
  measure: Of the US allies and the Third World, the number in which the residuals' sample variance has a falling trend
  at_least: 2
  placebo: the years in another order
  resamples: samples that leave out one year
- key: spillovers
  exhibit: text
  claim: Countries converge within their blocs, which is evidence of spillovers between them.
  measure: The number of blocs in which the residuals' sample variance has a falling trend, against the three that the paper names
  at_least: 3
  placebo: countries dealt to the blocs at random
  resamples: samples that leave out one year
