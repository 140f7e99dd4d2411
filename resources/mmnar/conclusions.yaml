- that: in a stable version of its simulation the estimator finds the memberships better as the panel grows longer
  claims: [periods]
  evidence: [periods]
  caveat: This needs our rescaling of the coefficients, since the paper's design as printed explodes.
- that: the paper's assumptions identify the memberships without a further condition
  claims: [identified]
  evidence: [identified]
  caveat: Theorem 2.2 needs one more condition, that B has an equal diagonal. The paper's simulations meet it.
- that: most financial firms belong to several groups
  claims: [mixed, pure_are_few]
  evidence: [mixed, own_test]
  remark: mixing_in_brief
