- that: a nonlinear regression on shrunken estimates is biased
  claims: [log_naive, logit_naive]
  evidence: [log_naive, logit_naive]
- that: the proposed estimator removes the bias
  claims: [log_consistent, logit_consistent]
  evidence: [log_consistent, logit_consistent, sandwich]
  remark: sandwich
- that: a linear regression on shrunken estimates is consistent, but its usual tests reject too often
  claims: [linear, rejects]
  evidence: [linear, rejects]
  minor: true
  caveat: The paper has no such simulation, so the design is ours.
- that: a wrong distribution for the effects causes bias, and a nonparametric one avoids it
  claims: [misspecified, npmle_consistent]
  evidence: [misspecified]
  minor: true
