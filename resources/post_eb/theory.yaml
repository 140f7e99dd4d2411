- key: prior
  exhibit: proposition2
  claim: The NPMLE converges to the true prior in the Kiefer-Wolfowitz distance.
  measure: >-
    The fall of the mean distance from n = 500 to n = 8000, in Monte Carlo standard errors, under the prior where it
    is least
  at_least: 3
  placebo: a fitted normal prior
  caveat: The distance falls slowly, as is usual in deconvolution, and a fall does not show that its limit is zero.
- key: oracle_covers
  exhibit: proposition4
  claim: With the true prior, the sandwich gives the estimator's variance.
  measure: The coverage of its 95% intervals at n = 8000, over all designs and coefficients
  at_least: 0.93
  at_most: 0.97
  placebo: the same intervals around the estimate with an estimated prior
- key: gap_vanishes
  exhibit: section4.4
  claim: The feasible estimate approaches the one that knows the prior (Lemma 3).
  measure: Their median distance at n = 8000 over that at n = 500, in the design where it falls least
  at_most: 0.75
  placebo: the naive estimator
