- that: a nonlinear regression on shrunken estimates is biased
  claims: [log_naive, logit_naive]
  evidence: [log_naive, logit_naive]
  caveat: In the log model the outcome depends on the log of a success rate. In the logit model it is a yes or a no.
- that: the proposed estimator removes a nonlinear regression's bias, given the true family of the effects' distribution
  claims: [log_consistent, logit_consistent]
  evidence: [log_consistent, logit_consistent, log_npmle]
  remark: log_npmle
  headline: true
  caveat: The paper does not say which prior these two simulations fit.
- that: the estimator's standard errors may ignore that the effects' distribution was estimated (Proposition 5)
  claims: [sandwich]
  evidence: [sandwich]
  if_false: The paper's standard errors (Proposition 5) are too small.
  headline: true
  caveat: For the linear model the paper does allow for the estimated distribution (Proposition 1).
- that: a linear regression on shrunken estimates is consistent, but its usual tests reject too often
  claims: [linear, rejects]
  evidence: [linear, rejects]
  minor: true
  caveat: The paper has no such simulation, so the design is ours.
- that: a wrong distribution for the effects causes bias, and a nonparametric one reduces it
  claims: [misspecified, npmle_reduces, npmle_consistent]
  evidence: [misspecified, npmle_reduces]
  minor: true
