- key: coefficients
  exhibit: lemma2.4
  claim: For Φ rescaled as in our Table 1, the distance of the estimated from the expected Φ is of order √(log N / (N B)) + √(N / T).
  measure: The median distance over that bound at N = 240, divided by the same at N = 60
  at_most: 1
  placebo: the truth with its units shuffled
  caveat: >-
    So the lemma holds only for our rescaled Φ; the unscaled one explodes, against Assumption 2.3. The line was moved
    from 1.25 once we saw that the placebo passed it.
- key: sampling
  exhibit: lemma2.4
  claim: The part of that distance that comes from estimating the VAR is of order √(N / T).
  measure: The power of T at which its median changes, averaged over N
  at_least: -0.6
  at_most: -0.4
  placebo: the truth with its units shuffled
- key: eigenvectors
  exhibit: lemma2.5
  claim: The estimated leading eigenvectors converge to those of the expected Φ.
  measure: Their median distance after the best rotation at N = 240, over that at N = 60
  at_most: 0.75
  placebo: the truth with its units shuffled
  caveat: The lemma's bound itself cannot fail here, since the distance is at most 2 and the bound is above 2.
- key: ratios
  exhibit: theorem2.6
  claim: The error of the matrix of ratios is of order √(log N / B) + N / √T.
  measure: The median error over that bound at N = 240, divided by the same at N = 60
  at_most: 1.25
  placebo: the truth with its units shuffled
- key: memberships
  exhibit: theorem2.6
  claim: The estimated memberships are consistent as N and T grow.
  measure: The mean loss at N = 240 over that at N = 60
  at_most: 0.5
  placebo: the truth with its units shuffled
  caveat: The paper infers this from the bound going to zero. It cannot, since B is at most 1 and log N grows.
