- exhibit: table_nonparametric
  relative: 0.3
  reason: >-
    The paper names its priors without defining them, and gives neither its grid nor its stopping rule. Ours are
    round numbers, and some errors change twofold or more between neighbouring round numbers.
