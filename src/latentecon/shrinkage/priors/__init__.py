"""Step 2: the distribution of theta over units, and each unit's posterior.

A posterior is a quadrature rule for some units: nodes (b x q x d) and weights (b x q). Either has
a first axis of length one where all units share it. `breaks` (n x J) are the points, for each unit,
at which a function of theta jumps or kinks.
"""
