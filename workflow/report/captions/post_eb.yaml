title: Post Empirical Bayes Regression
authors: Chang, Chen, Huang and Liao
exhibits:
  figure_log:
    caption: >-
      The outcome depends on the log of a success probability. The naive estimator takes the log of the posterior
      mean; the proposed one takes the posterior mean of the log. All four figures follow the paper's descriptions,
      since our copy does not show them.
    evidence: [corrections]
  figure_logit:
    caption: >-
      A binary outcome depends on a normal latent variable through a logit. The paper does not give the noise of the
      measurements, so that is our choice.
  figure_priors:
    caption: >-
      One NPMLE has a few atoms. Its distribution function, and its mean over samples, follow the true prior.
  table_nonparametric:
    caption: The error of the coefficients of a quadratic in theta, by prior and number of units.
    evidence: [priors]
  figure_misspecified:
    caption: The designs of the table, fitted with the NPMLE and with a normal prior.
