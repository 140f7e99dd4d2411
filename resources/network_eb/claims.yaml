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
- key: all_means_rise
  exhibit: figure6
  claim: The group means rise over time in all four groups.
  measure: The lowest of the four means' correlations with the year
  above: 0
  placebo: the years in another order
  positive_control: &steady blocs that move in equal steps from Table 4's first column to its last
  resamples: samples that leave out one year
- key: means_rise_steadily
  exhibit: figure6
  claim: The means of NATO and of the Arab League rise steadily.
  measure: The lower of their rank correlations with the year, against the one-sided 5% point for seven years
  at_least: 0.71
  placebo: the years in another order
  positive_control: *steady
  resamples: samples that leave out one year
  caveat: The printed Table 4 fails this criterion too.
- key: both_variances_fall
  exhibit: figure6
  claim: The variances of NATO and of the Arab League decline.
  measure: The higher of their correlations with the year
  below: 0
  placebo: the years in another order
  positive_control: *steady
  resamples: samples that leave out one year
  caveat: These are Table 4's variances, which also fall as countries reach the top of the index.
- key: allies_converge
  exhibit: figure6
  claim: The variance of the US allies declines steadily.
  measure: Its rank correlation with the year, against the one-sided 5% point for seven years
  at_most: -0.71
  placebo: the years in another order
  positive_control: *steady
  resamples: samples that leave out one year
  caveat: The value is for the allies' row in our Table 4. The printed row, with its rounding, narrowly misses the line.
- key: third_world_wider
  exhibit: text
  claim: The Third World, a group of diverse background, is more heterogeneous than NATO and the Arab League.
  measure: &wider >-
    The p-value of its residuals' variance over theirs, allowing for where each country stands on the index
  at_most: 0.05
  placebo: &dealt countries dealt to the blocs at random, among those that began about as democratic
  positive_control: &contrast both diverse blocs exceed the others as much as the Third World does in Table 4
  resamples: samples that leave out one year
  caveat: Table 4's variances cannot judge this, since as reconstructed they grow with the size of the group.
- key: allies_wider
  exhibit: text
  claim: The US allies, the other group of diverse background, are more heterogeneous than NATO and the Arab League.
  measure: *wider
  at_most: 0.05
  placebo: *dealt
  positive_control: *contrast
  resamples: samples that leave out one year
  caveat: The paper gives no size for the allies' excess, and we would often miss a much smaller one.
- key: diverse_narrow
  exhibit: text
  claim: The heterogeneity of the diverse groups declines over time.
  measure: >-
    The higher of the correlations with the year of the US allies' and the Third World's spreads, allowing for
    where each country stands on the index
  below: 0
  placebo: the years in another order
  positive_control: *steady
  resamples: samples that leave out one year
- key: spillovers
  exhibit: text
  claim: Countries converge within their blocs, which is evidence of spillovers between them.
  measure: The number of blocs in which the residuals' sample variance has a falling trend, against the three that the paper names
  at_least: 3
  placebo: countries dealt to the blocs at random
  positive_control: &linked the paper's model as fitted, with its spillover
  resamples: samples that leave out one year
- key: peer_effect
  exhibit: text
  claim: A country's democracy is exposed to its allies' effects, with a coefficient of 1.
  measure: The p-value of the gain in the restricted log-likelihood over a coefficient of 0
  at_most: 0.05
  placebo: the paper's model as fitted, without the spillover
  positive_control: *linked
