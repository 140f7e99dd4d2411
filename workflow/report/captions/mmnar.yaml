title: Mixed Membership Estimation in Bayesian Network Autoregression
authors: Wang and Xu
reference: >-
  Endong Wang and Siao Xu, “Mixed Membership Estimation in Bayesian Network Autoregression”. Our copy has no date or
  version number.
topic: Time series that belong to several groups
question: >-
  Many time series move one another. Can we tell from them which groups each belongs to, if it may belong to several? And
  do US financial firms belong to several?
answer: >-
  Yes: estimate a vector autoregression, and read each unit's weights on the groups from its coefficients. Most of 98
  financial firms are mixed, since a firm's largest weight averages only 0.632.
picture: >-
  Each dot is a simulated twin of the firms' data, whose memberships we know. Some firms look mixed even when none is
  (top). The paper's mixing is in how firms move one another a day later, and it hardly changes the count (middle), so
  the line neither supports nor refutes it. The same mixing in the same day's shocks would show (bottom). The picture
  depends on the number of groups: see the evidence under Table 2.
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
    evidence: [placebos, mixing, simplex, eigenvector]
  text:
    caption: The sample, the VAR's largest eigenvalue and the statistics of Table 2 that Section 4 reports.
    evidence: [prices]
# `code` names functions of latentecon, and `in` the targets that rest on the formula.
formulas:
  Definition 2.1:
    reads: >-
      A link is Bernoulli with probability (Θ Π B Π' Θ)[i, j] and draws a uniform weight, and Y[t] = μ + Φ Y[t − 1] + ε[t].
      The paper takes the weights W to be Φ. We take Φ = 0.5 D^(−1/2) W D^(−1/2), after Guðmundsson and Brownlees.
    code: [mmnar.simulation.link_probabilities, mmnar.simulation.draw_coefficients]
    in: [figure1, figure2, figure3, table1, evidence_scaling]
  Eq. 2.4:
    reads: Y[t] = μ + Φ Y[t − 1] + ε[t], fitted by least squares. This is step 1 of Algorithm 1, and eq. 4.2.
    code: [mmnar.autoregression.var.coefficients]
    in: [figure2, figure3, table1, table2, evidence_prices]
  Algorithm 1:
    reads: >-
      Symmetrise Φ, divide its next K − 1 eigenvectors by the leading one, find K vertices among those ratios, and
      rescale each row's barycentric weights. The rescaling is right only if the diagonal entries of B are equal.
    code: [mmnar.paper.fit, mmnar.paper.memberships, mmnar.steps.spectrum.eigenvector_ratios, mmnar.steps.weights.vertex_scales]
    in: [table1, evidence_loss, table2, evidence_simplex, evidence_eigenvector, evidence_prices, evidence_placebos]
  Eqs. 2.6 to 2.8:
    reads: >-
      The error of Φ is of order √(log N / (N B)) + √(N / T), and those of the eigenvectors and of the ratios are √N
      times that.
    code: [replication.mmnar.theory._check]
    in: [extension_theory]
  Section 3.1:
    reads: The loss is the mean over units of ‖estimated π − π‖². We match the labels first, and divide it by K.
    code: [replication.mmnar.recovery.loss, mmnar.steps.alignment.membership_loss, replication.mmnar.losses.divided_by_groups]
    in: [table1, evidence_scaling, evidence_loss]
  Eq. 4.1:
    reads: A day's variance is 0.361 (high − low)², with high and low in logs, and the panel holds its log.
    code: [mmnar.panel.volatility.log_volatility]
    in: [table2, evidence_prices]
