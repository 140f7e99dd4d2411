- key: log_consistent
  exhibit: figure_log
  claim: In the log model the proposed estimator is consistent, given the prior's true family.
  measure: >-
    Its MSE at n = 2000 over that at n = 500, for the worse coefficient, where a root-n rate gives 0.25 and a
    dominant bias 1
  at_most: 0.5
  placebo: the naive estimator
- key: log_npmle
  exhibit: figure_log
  claim: In the log model it stays consistent when the prior is the NPMLE, as in Step 2 of Section 3.
  measure: >-
    Its MSE at n = 2000 over that at n = 500, for the worse coefficient, where a root-n rate gives 0.25 and a
    dominant bias 1
  at_most: 0.5
  caveat: >-
    Ten trials do not identify the prior, or the mean of log theta. The paper does not say that it used the NPMLE in
    this model.
- key: log_normal
  exhibit: figure_log
  claim: In the log model it is asymptotically normal.
  measure: The correlation of its quantiles with a normal's at n = 2000, for the worse coefficient
  at_least: 0.99
- key: log_naive
  exhibit: figure_log
  claim: In the log model the naive estimator is biased.
  measure: The size of its slope's bias at n = 2000, in standard deviations of the estimate
  at_least: 1
  placebo: the proposed estimator
- key: logit_consistent
  exhibit: figure_logit
  claim: In the logit model the proposed estimator is consistent, given the prior's true family.
  measure: >-
    Its MSE at n = 2000 over that at n = 500, for the worse coefficient, where a root-n rate gives 0.25 and a
    dominant bias 1
  at_most: 0.5
  placebo: the naive estimator
- key: logit_normal
  exhibit: figure_logit
  claim: In the logit model it is asymptotically normal.
  measure: The correlation of its quantiles with a normal's at n = 2000, for the worse coefficient
  at_least: 0.99
- key: logit_naive
  exhibit: figure_logit
  claim: In the logit model the naive estimator is biased.
  measure: The size of its slope's bias at n = 2000, in standard deviations of the estimate
  at_least: 1
  placebo: the proposed estimator
- key: npmle_consistent
  exhibit: table_nonparametric
  claim: With a nonparametric prior the coefficients are consistent.
  measure: The median squared error at n = 2000 over that at n = 500, for the worst coefficient and prior
  below: 1
  placebo: a normal prior, which is wrong here
- key: misspecified
  exhibit: figure_misspecified
  claim: A misspecified parametric prior can lead to bias.
  measure: The largest bias under a normal prior at n = 2000, in standard deviations of the estimate
  at_least: 1
  placebo: the nonparametric prior
- key: npmle_reduces
  exhibit: figure_misspecified
  claim: A nonparametric prior reduces that bias.
  measure: The largest bias of a coefficient at n = 2000 under the NPMLE, over that under a normal prior
  below: 0.5
  placebo: the two priors exchanged
- key: linear
  exhibit: text
  claim: In a linear model, least squares on the posterior means is consistent (Proposition 1).
  measure: The size of the slope's bias at n = 1000, in Monte Carlo standard errors, shrinking as Lemma 1 does
  at_most: 3
  placebo: shrinking as eq. 5 is misprinted
- key: rejects
  exhibit: text
  claim: In a linear model, tests that do not correct for the estimated shrinkage reject too often, even in large samples.
  measure: The share of samples of n = 8000 in which a 5% test rejects the true slope, against 5% and three Monte Carlo standard errors
  above: 0.08
  placebo: the corrected test
- key: probit
  exhibit: text
  claim: In a normal probit model the posterior mean can stand in for theta (the footnote to Section 2.1).
  measure: The size of the naive slope's bias at n = 1000, in Monte Carlo standard errors
  at_most: 3
- key: sandwich
  exhibit: proposition5
  claim: The feasible estimator has the variance of the one that knows the prior.
  measure: That standard error over the slope's actual standard deviation, in the log model at n = 1000
  at_least: 0.8
  at_most: 1.25
