title: ML-Assisted Empirical Bayes Estimation for Regression on Network Data
authors: Xu
reference: Siao Xu, “ML-Assisted Empirical Bayes Estimation for Regression on Network Data”, version of 3 June 2026.
topic: Hidden effects on a network
question: >-
  An outcome depends on a unit's own unobserved effect and on those of its neighbours in a network. How well can these
  effects be estimated, and does democracy spill over between allied countries?
answer: >-
  Find groups in the network, and shrink each effect towards its group's mean (empirical Bayes). That beats least squares
  by far. Among 90 countries from 1970 to 2000, allies grow alike, which shows spillovers.
picture: >-
  Each dot is one data set. Spillovers would show as a gain to the right of the dashed line. If the first two rows overlap,
  the data cannot tell.
exhibits:
  figure1:
    caption: >-
      The prior λ gives the effects α, the effects give the groups Z, and the groups give the network A. The
      outcome Y depends on the effects through the network. Shaded nodes are observed.
  figure2:
    caption: The model draws a network from the groups; clustering goes the other way.
  figure3:
    caption: One network from each design of Table 1. A dot is a link.
  table1:
    caption: The share of nodes that spectral clustering puts in their true group.
    evidence: [size]
  figure4:
    caption: One network from the design of Table 2. A dot marks a small block of nodes that holds a link.
  table2:
    caption: The estimated group means, and the error of the effects with and without shrinkage.
    evidence: [loss]
  figure5:
    caption: Four cliques, with links from the US to its allies and from the UK to the Commonwealth.
  table3:
    caption: The four groups that spectral clustering finds in the network of countries.
  figure6:
    caption: >-
      The first two panels of Table 4, which by default are our reconstruction and not the paper's likelihood. Each
      line follows one group of countries, with no rows exchanged.
    evidence: [spillovers]
  table4:
    caption: The prior of the country effects in each group and year.
    evidence: [noise, links]
  text:
    caption: The least-squares slopes of democracy on its lag and on lagged income.
    evidence: [slopes]
# `code` names functions of latentecon, and `in` the targets that rest on the formula.
formulas:
  Eq. 1:
    reads: Y = S α + X β + ε, where S = I + A is the paper's A*, and each row of A sums to one.
    code: [network_eb.graphs.exposure_matrix]
    in: [figure1, table2]
  Eq. 4:
    reads: P(Y, A, Z, α) = P(Y | α, A) P(A | Z) P(Z | α) P(α), given the hyperparameters.
    in: [figure1]
  Eq. 6:
    reads: P(α | Y, A) ∝ P(Y | α, A) P(α | Z*), where Z* is what spectral clustering finds in A.
    code: [network_eb.grouping.spectral.find_groups]
    in: [figure2, table1, evidence_size, figure5, table3]
  Section 3.1:
    reads: Two nodes are linked with one probability within a group, and with another between groups.
    code: [replication.network_eb.clustering.replicate, network_eb.simulate.simulate_block_model]
    in: [figure3, table1, evidence_size]
  Eq. 10:
    reads: >-
      E[α | Y] = Z μ + D S' (S D S' + I)⁻¹ (Ỹ − S Z μ), with D = diag(Z v) and Ỹ = Y − X β. The paper prints S D for
      D S', and Y for Ỹ.
    code: [network_eb.steps.posterior.Posterior.__init__]
    in: [table2, evidence_loss]
  Eqs. 11 and 12:
    reads: μ and v maximise the likelihood of Ỹ ~ N(S Z μ, S D S' + I). The paper prints arg min.
    code: [network_eb.steps.likelihood.MarginalLikelihood.evaluate]
    in: [table2, evidence_loss, table4, evidence_noise, evidence_links]
  Theorem 2:
    reads: Least squares is (S'S)⁻¹ S' Ỹ.
    code: [network_eb.least_squares.least_squares_effects]
    in: [table2, evidence_loss]
  Section 4:
    reads: The bounds of Lemma 1 and Theorems 2 and 3, and the two mean squared errors of Section 4.2.
    code: [replication.network_eb.theory.check_network]
    in: [extension_theory]
  Section 5.1:
    reads: Three groups of 1,000 nodes with mean effects 1, 0.5 and 0, linked with probabilities 0.05 and 0.001.
    code: [replication.network_eb.effects.replicate, network_eb.simulate.simulate_network_data]
    in: [figure4, table2, evidence_loss]
  Section 6.1:
    reads: democracy[t] = θ₁ democracy[t − 1] + θ₂ income[t − 1] + S α + ε[t], on the network of countries.
    code:
      - replication.network_eb.application.regressors
      - replication.network_eb.application.least_squares
      - replication.network_eb.countries.country_network
    in: [figure5, table3, figure6, table4, evidence_slopes, evidence_links, evidence_spillovers]
  Our test of the links:
    reads: Not in the paper. The restricted log-likelihood of a year's residuals R = S α, less that of R = α.
    code: [replication.network_eb.spillovers.Blocs.loglik]
    in: [evidence_spillovers]
  Our reconstruction:
    reads: >-
      Not in the paper. With R a year's residuals, μ is half the group's mean of R, and v is the group's sum of
      (R − μ)² divided by 90.
    code: [replication.network_eb.application.reconstruct, replication.network_eb.agreement.in_printed_rows]
    in: [figure6, table4, evidence_slopes]
