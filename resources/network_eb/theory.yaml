- key: lemma_stated
  exhibit: lemma1
  claim: Every eigenvalue of A*'A* is at least c²H²(1 − λ₂²), as the lemma states it.
  measure: The share of the networks drawn in which the inequality holds
  at_least: 1
  caveat: We take cH to be the least degree, as the proof does. With c = 0 the lemma is true and empty.
- key: rate
  exhibit: theorem2
  claim: The norm of the least-squares error is of order √N / (cHλ₂).
  measure: The median of the norm over that bound at N = 600, divided by the same at N = 150
  at_most: 1.25
  placebo: rings, which are nearly bipartite
- key: density
  exhibit: theorem2
  claim: Least squares is consistent, and its error becomes small in a dense network.
  measure: Its median RMSE at mean degree 64 over that at degree 8
  at_most: 0.5
- key: bound
  exhibit: theorem3
  claim: The chance that empirical Bayes has the lower MSE is at most the stated bound.
  measure: >-
    The largest excess of its frequency over the bound, among the designs and for prior standard deviations 0.1 and 2,
    with room for Monte Carlo error
  at_most: 0.05
  caveat: The proof's probability is that of one direction of the error, and the MSE sums over all N.
