- exhibit: table2
  cells: EB *
  label: the error of empirical Bayes
  relative: 0.0387
  reason: >-
    The paper does not say whether the effects are drawn anew in each replication. If they are drawn once, this error
    follows their spread in that draw, whose relative standard deviation is 1 / √(2 × 3000). We allow three of those.
    The error of least squares does not depend on the effects, and has no tolerance.
- exhibit: table2
  cells: mu* mean
  label: the group means
  absolute: 0.0095
  reason: >-
    If the effects are drawn once, the estimates centre on that draw's group mean, whose standard deviation is
    √(0.01 / 1000). We allow three of those.
- exhibit: table4
  cells: mean *
  label: the means
  absolute: 0.01
  reason: >-
    The paper's estimates depend on a Commonwealth list and on a direction of the US and UK links that it does not
    give, and some are printed to two decimals. One unit of that second decimal is close. The largest gap is stated
    with the table.
