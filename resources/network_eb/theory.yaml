- key: lemma_stated
  exhibit: lemma1
  claim: >-
    The network never hides a pattern of effects by more than a stated bound: every eigenvalue of A*'A* is at least
    c²H²(1 − λ₂²).
  measure: The share of the networks drawn in which the inequality holds
  at_least: 1
  caveat: >-
    A* turns the effects into outcomes, H is the harmonic mean of its row sums, and λ₂ its second eigenvalue after scaling.
    The paper leaves the constant c open. We take cH to be the smallest row sum, as the proof does; with c = 0 the lemma is
    true and says nothing.
- key: rate
  exhibit: theorem2
  claim: The total error of least squares grows no faster than √N / (cHλ₂), with N the number of nodes.
  measure: The median of the error's norm over that bound at N = 600, divided by the same at N = 150
  at_most: 1.25
  placebo: networks that are one ring, on which least squares breaks down
- key: density
  exhibit: theorem2
  claim: Least squares is consistent, and its error becomes small in a dense network.
  measure: Its median root mean squared error with 64 links a node, over that with 8
  at_most: 0.5
- key: bound
  exhibit: theorem3
  claim: The chance that empirical Bayes has a lower mean squared error than least squares is at most the stated bound.
  measure: >-
    The most by which its share of wins exceeds the bound, over our networks and over effects with standard deviations of
    0.1 and 2 within groups
  at_most: 0.05
  caveat: >-
    The criterion leaves room for Monte Carlo error. The proof finds the chance for one of the error's N components, whereas
    the mean squared error adds up all of them.
