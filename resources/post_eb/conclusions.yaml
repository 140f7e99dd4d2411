- that: a nonlinear regression on shrunken estimates is biased
  claims: [log_naive, logit_naive]
  evidence: [log_naive, logit_naive]
- that: the proposed estimator removes the bias
  claims: [log_consistent, logit_consistent]
  evidence: [log_consistent, logit_consistent, sandwich]
  remark: sandwich
- that: a linear regression is consistent but its uncorrected tests reject too often
  claims: [linear, rejects]
  evidence: [linear, rejects]
  caveat: The paper has no such simulation, so the design is ours.
- that: assuming the wrong distribution of effects causes a bias which estimating it freely avoids
  claims: [misspecified, npmle_consistent]
  evidence: [misspecified]
