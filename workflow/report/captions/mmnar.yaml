title: Mixed Membership Estimation in Bayesian Network Autoregression
authors: Wang and Xu
exhibits:
  figure1:
    caption: >-
      Memberships Π, interactions B and activities Θ give the probability of each link A. A link draws a
      uniform weight, and the weights Φ drive the panel Y. Shaded nodes are observed.
  figure2:
    caption: >-
      True and estimated coefficient matrices with fewer and fewer pure nodes. The paper gives the outer two
      values of N0; the middle one, B and T are our choices.
  figure3:
    caption: >-
      True coefficient matrices from the weakest to the strongest separation of groups, and their estimates
      from a shorter and a longer panel. N0 is our choice.
  table1:
    caption: >-
      The error of the estimated memberships by number of pure nodes, interaction design and length of panel.
    evidence: [scaling, loss]
  table2:
    caption: Each financial firm's weights on three latent groups, estimated from daily volatility.
    evidence: [simplex, eigenvector]
  text:
    caption: The sample, the VAR's largest eigenvalue and the statistics of Table 2 that Section 4 reports.
    evidence: [prices]
