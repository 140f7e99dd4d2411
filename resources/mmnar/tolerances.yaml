- exhibit: table1
  absolute: 0.01
  reason: >-
    The paper leaves open the scaling of Φ, the vertex search and the split of nodes, and prints half of the
    table to two decimals. One unit of that second decimal is close.
