- exhibit: table1
  absolute: 0.01
  reason: >-
    The paper leaves open the scaling of Phi, the vertex search and the split of nodes, and prints half of the
    table to two decimals. One unit of that second decimal is close.
- exhibit: text
  cells: largest eigenvalue
  label: the largest eigenvalue
  absolute: 0.005
  reason: >-
    The paper does not say what it does with bars whose high equals their low, and the usual choices move the
    eigenvalue in the third decimal.
