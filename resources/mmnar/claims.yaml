- key: identified
  exhibit: theorem2.2
  claim: Under Assumption 2.1, E(Φ) fixes the memberships up to their labels.
  measure: The largest gap in a weight between two sets of parameters that meet the assumption and give the same E(Φ)
  at_most: 1.0e-9
  caveat: >-
    One more condition mends it: the diagonal entries of B must be equal. Step 7 of Algorithm 1 assumes that, and the
    paper's simulations meet it.
- key: periods
  exhibit: table1
  claim: In every design the error declines as T grows.
  measure: >-
    The share of designs in which the loss falls from the first T to the last, and rises at no step, each by over two
    Monte Carlo standard errors
  at_least: 1
- key: separation
  exhibit: table1
  claim: The design 0.50/0.01 typically beats 0.25/0.05, with 0.25/0.01 between them.
  measure: The share of the pairs of N0 and T at which the mean losses are in that order
  above: 0.5
- key: pure_nodes
  exhibit: table1
  claim: At moderate and large T, more pure nodes tend to lower the error.
  measure: The share of the steps up in N0 that lower the mean loss, at T of 3000 or more
  above: 0.5
- key: pure_nodes_short
  exhibit: table1
  claim: The ordering by pure nodes is less regular when T is small.
  measure: The same share at T below 3000, less the share at 3000 or more
  below: 0
- key: figure2
  exhibit: figure2
  claim: As the share of mixed nodes rises, Φ is recovered less accurately.
  measure: >-
    The smaller rise, from one panel to the next, of the estimate's error over the size of Φ (Frobenius norms), in
    Monte Carlo standard errors
  above: 2
  caveat: The paper shows single draws, and names no measure of accuracy.
- key: stable
  exhibit: text
  claim: The estimated VAR is stable.
  measure: The spectral radius of its coefficient matrix
  below: 0.99
  placebo: random walks
  caveat: The line was moved from 1 once we saw that the estimate for random walks usually falls just below 1.
- key: mixed
  exhibit: table2
  claim: Mixed exposure, and not exclusive assignment, dominates among the firms.
  measure: The share of firms whose largest weight is below 0.8, the paper's own line
  above: 0.5
  placebo: the paper's model with every firm pure
  positive_control: the paper's model with the memberships of Table 2
  resamples: block bootstrap draws
- key: pure_are_few
  exhibit: table2
  claim: Pure members are the exception.
  measure: The share of firms with a weight that rounds to 1.000
  at_most: 0.25
  placebo: the paper's model with every firm pure
  positive_control: the paper's model with the memberships of Table 2
  resamples: block bootstrap draws
- key: named_pure
  exhibit: table2
  claim: AFL, AXP, BRO, IVZ, KKR, MAA, BX, V, HST, FIS, SBAC and UDR are pure members.
  measure: The share of them whose largest weight is 0.8 or more, in any group
  above: 0.5
  placebo: the firms' series, each started on a random day
  positive_control: the paper's model with the memberships of Table 2
  resamples: block bootstrap draws
- key: uneven
  exhibit: table2
  claim: The groups are markedly uneven in size.
  measure: The firms in the smallest group over those in the largest, each firm counted where its weight is largest
  at_most: 0.5
  placebo: white noise
  positive_control: the paper's model with the memberships of Table 2
  resamples: block bootstrap draws
- key: substantial
  exhibit: table2
  claim: A substantial share of the firms is mixed.
  measure: The share of firms whose largest weight is below 0.8 under our own method, with three groups
  above: 0.25
  placebo: twins of the firms in which all are pure
  positive_control: twins of the firms whose lag matrix is drawn from Table 2
  caveat: >-
    This does not show that the firms are pure. Our method reads mostly the shocks, and the paper's claim is about the
    lags. The power is for lags as strong as in Table 1's design 0.25/0.01, and is generous, since any lags raise the count
    a little. The twins' loadings are fitted to the firms, and absorb some true mixing. The extension on mixing tries other
    twins, groups, lags and halves of the sample.
- key: few_groups
  exhibit: text
  claim: A small number of groups captures the differences between firms well.
  measure: >-
    The share that three groups capture of the correlations between the firms' shocks, beyond one common factor and
    net of sampling error
  above: 0.5
  placebo: twins of the firms with 14 groups
  positive_control: twins of the firms with Table 2's three groups in their shocks
  caveat: This is about the shocks. The paper seeks its groups in Φ, and does not test their number.
