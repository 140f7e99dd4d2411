- exhibit: table2
  cells: "[EO]*"
  label: the errors
  relative: 0.05
  reason: >-
    The paper does not name its optimiser or its variant of spectral clustering, and its formula for the loss
    does not give its own numbers. An error within a twentieth of the printed one is close.
- exhibit: table2
  cells: mu* mean
  label: the group means
  absolute: 0.01
  reason: >-
    The printed means lie up to 0.005 from the true ones, several times their own Monte Carlo error. A mean within
    a fiftieth of the distance between two groups is close.
- exhibit: table4
  cells: mean *
  label: the means
  absolute: 0.01
  reason: >-
    The Commonwealth list and the direction of the US and UK links are not given, and some means are printed to
    two decimals. One unit of that second decimal is close.
