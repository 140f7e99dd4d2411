title: Post Empirical Bayes Regression
authors: Chang, Chen, Huang and Liao
reference: >-
  Sheng-Kai Chang, Yu-Chang Chen, Shuo-Chieh Huang and Shen-Hsun Liao, “Post Empirical Bayes Regression”, draft of
  29 February 2024, marked preliminary. Our copy does not show its figures.
topic: Regression on shrunken estimates
question: >-
  Researchers shrink noisy estimates, such as teachers' value added, towards their mean, and then use them as regressors.
  Can that regression be trusted?
answer: >-
  A linear one is consistent, but its usual tests reject too often. A nonlinear one is biased. Averaging the regression
  over what is known of each unit's effect removes the bias.
picture: >-
  Each dot is the estimate from one simulated sample. The naive regression treats the shrunken estimates as the true
  effects. An unbiased estimator centres on the line.
exhibits:
  figure_log:
    caption: >-
      The outcome depends on the log of a success probability. The naive estimator takes the log of the posterior
      mean; the proposed one takes the posterior mean of the log. All four figures follow the paper's descriptions,
      since our copy does not show them.
    evidence: [family, tests, corrections]
  figure_logit:
    caption: >-
      A binary outcome depends on a normal latent variable through a logit. The paper does not give the noise of the
      measurements, so that is our choice.
    evidence: [noise]
  figure_priors:
    caption: >-
      The true distribution of the effects, and its nonparametric maximum likelihood estimate (NPMLE). One NPMLE puts
      all its mass on a few points, so its distribution function is a staircase.
  table_nonparametric:
    caption: The error of the coefficients of a quadratic in theta, by prior and number of units.
    evidence: [priors, narrow]
  figure_misspecified:
    caption: The designs of the table, fitted with the NPMLE and with a normal prior.
# `code` names functions of latentecon, and `in` the targets that rest on the formula.
formulas:
  Eq. 5:
    reads: >-
      Under a normal prior the posterior mean shrinks a unit's mean by τ² / (τ² + γ² / m), as Lemma 1 has it. Eq. 5
      leaves out the m.
    code: [shrinkage.priors.normal.NormalPrior.posterior]
    in: [figure_logit, figure_misspecified, evidence_corrections]
  Eq. 11 and Proposition 1:
    reads: Least squares on the posterior means, with a standard error that allows for the estimated shrinkage.
    code: [replication.post_eb.linear.slope_and_errors]
    in: [evidence_tests]
  Eq. 21:
    reads: β minimises the sum of (y − E[g(θ; β) | x])², with the estimated prior in the expectation.
    code: [post_eb.outcome.additive.AdditiveRegression.fit, post_eb.outcome.index.IndexRegression.fit]
    in: [figure_log, figure_logit, table_nonparametric, figure_misspecified, evidence_priors]
  Section 4.1:
    reads: The NPMLE maximises the sum of log ∫ f(x | θ) dπ(θ) over all distributions π, here on a grid.
    code: [shrinkage.mixture.fit.fit_mixture]
    in: [figure_priors, table_nonparametric, figure_misspecified, evidence_priors, extension_theory]
  Eq. 23 and Algorithm 1:
    reads: Step against the multipliers λ of the transport problem. The paper prints p + η λ, and we take p exp(−η λ).
    code: [shrinkage.mixture.transport.solve_transport]
    in: [evidence_corrections]
  Eq. 26:
    reads: The variance M⁻¹ V M⁻¹ of the estimator that knows the prior. Proposition 5 gives it to the feasible one too.
    code: [post_eb.inference.standard_errors.known_prior_errors]
    in: [evidence_corrections, extension_theory]
  Section 5.1.1:
    reads: θ ~ Beta(2, 7), x ~ Binomial(10, θ), and y = 1 + 5 log θ + e.
    code: [replication.post_eb.parametric._replicate, post_eb.simulate.simulate_log_model]
    in: [figure_log, evidence_family]
  Section 5.1.2:
    reads: θ ~ N(0, 4²), x ~ N(θ, σ²), and P(y = 1) = Λ(−2 + 2.4 θ).
    code: [replication.post_eb.parametric._replicate, post_eb.simulate.simulate_logit_model]
    in: [figure_logit, evidence_noise]
  Section 5.2:
    reads: x ~ N(θ, 3²), where the paper prints a mean of 0, and y = 1 + 5 θ + 2 θ² + 1.2 z + e.
    code: [replication.post_eb.nonparametric.replicate, post_eb.simulate.simulate_polynomial_model]
    in: [figure_priors, table_nonparametric, figure_misspecified, evidence_priors]
