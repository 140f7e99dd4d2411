- that: longer series give better estimates, in a stable version of the paper's simulation
  claims: [periods]
  evidence: [periods]
  remark: guessing
  caveat: This needs our rescaling of the coefficients, since the paper's design as printed explodes.
- that: the paper's assumptions are enough to identify the memberships
  claims: [identified]
  evidence: [identified]
  if_false: Its identification theorem needs one more condition.
  caveat: Theorem 2.2 needs one more condition, that B has an equal diagonal. The paper's simulations meet it.
- that: most financial firms belong to several of the paper's three groups
  claims: [mixed, substantial]
  evidence: [mixed, substantial]
  remark: mixing_in_brief
  headline: mixing_headline
  caveat: >-
    None of this shows that the firms are pure, that is, in one group each. A twin is a simulated copy of their data. Our method reads mostly the same day's shocks, and the twins' loadings
    are fitted to the firms, so they absorb some true mixing.
