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
  Each line shows how well the paper's model fits at each strength of the spillover. A peak would reveal the strength, as it
  does on a simulated network with four links a country. A flat line means that every strength, zero included, fits alike.
  The line bends if the few links of the US and the UK run the other way: see the evidence under Figure 6.
exhibits:
  figure1:
    caption: >-
      How the model generates its data. The prior (λ) gives each unit's effect (α), the effects give the groups (Z), and
      the groups and the link probabilities (Λ) give the network (A). The outcome (Y) depends on the effects through the
      network, on covariates (X) with slopes β, and on noise with mean μ and standard deviation σ. Shaded nodes are observed.
  figure2:
    caption: The model draws a network from the groups. Clustering goes the other way, and estimates the groups from the network.
  figure3:
    caption: >-
      One network from each design of Table 1. A dot is a link, and the titles give the chance that two nodes are linked.
  table1:
    caption: The share of nodes that spectral clustering puts in their true group.
    evidence: [size]
  figure4:
    caption: One network from the design of Table 2, with the nodes in the order of their groups.
  table2:
    caption: >-
      The estimated group means, and the error of the estimated effects: by empirical Bayes, which shrinks each towards its
      group's mean, and by least squares (OLS), which does not.
    evidence: [loss]
  figure5:
    caption: >-
      A filled cell is a link. All countries of a bloc are linked with one another. The only other links run between the US
      and its allies, and between the UK and the Commonwealth.
  table3:
    caption: The four groups that spectral clustering finds in the network of countries.
  figure6:
    caption: >-
      The mean and the variance of the countries' effects in each bloc, from Table 4. By default they come from formulas of
      our own that give the printed table, and not from the paper's likelihood. Each line follows the same countries in all
      years, whereas the printed table seems to exchange two rows in some.
    evidence: [spillovers, blocs]
  table4:
    caption: The mean and the variance of the countries' effects in each bloc and year.
    evidence: [noise, links]
  text:
    caption: The least-squares slopes of democracy on its lag and on lagged income.
    evidence: [slopes]
# `code` names functions of latentecon, and `in` the targets that rest on the formula.
formulas:
  Eq. 1:
    reads: >-
      The outcome is a unit's own effect, plus the mean effect of its neighbours, plus covariates and noise:
      Y = S α + X β + ε. Here S = I + A is the paper's A*, and each row of the network A sums to one.
    code: [network_eb.graphs.exposure_matrix]
    in: [figure1, table2]
  Eq. 4:
    reads: Figure 1 as a formula, with one factor for each node. P(Y, A, Z, α) = P(Y | α, A) P(A | Z) P(Z | α) P(α).
    in: [figure1]
  Algorithm 1:
    reads: Find the groups in the network, remove the covariates, estimate each group's prior, and take the posterior means.
    code: [network_eb.paper.fit]
    in: [table2]
  Eq. 6:
    reads: The groups Z* that clustering finds in the network are taken as known, so P(α | Y, A) ∝ P(Y | α, A) P(α | Z*).
    code: [network_eb.grouping.spectral.find_groups]
    in: [figure2, table1, evidence_size, figure5, table3]
  Section 3.1:
    reads: Two nodes are linked with one probability within a group, and with another between groups.
    code: [replication.network_eb.clustering.replicate, network_eb.simulate.simulate_block_model]
    in: [figure3, table1, evidence_size]
  Eq. 10:
    reads: >-
      An effect is estimated as its group's mean μ, plus a share of what the means leave unexplained:
      E[α | Y] = Z μ + D S' (S D S' + I)⁻¹ (Ỹ − S Z μ). D = diag(Z v) holds each unit's group variance v, and
      Ỹ = Y − X β. The paper prints S D for D S', and Y for Ỹ.
    code: [network_eb.steps.posterior.Posterior.__init__]
    in: [table2, evidence_loss]
  Eqs. 11 and 12:
    reads: The groups' means μ and variances v maximise the likelihood of Ỹ ~ N(S Z μ, S D S' + I). The paper prints arg min.
    code: [network_eb.steps.likelihood.MarginalLikelihood.evaluate]
    in: [table2, evidence_loss, table4, evidence_noise, evidence_links]
  Theorem 2:
    reads: Least squares fits one effect for each unit, with no shrinkage, as (S'S)⁻¹ S' Ỹ.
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
  Our likelihood of the spillover:
    reads: >-
      Not in the paper. A year's residuals are R = (I + ρ A) α, where the paper fixes ρ at 1. We compute the restricted
      log-likelihood, which leaves out what the group means fit exactly, for each ρ.
    code: [replication.network_eb.spillovers.Blocs.loglik]
    in: [evidence_spillovers]
  Our test of the allies:
    reads: >-
      Not in the paper, and a different model. Democracy is regressed on its lag, lagged income and the allies' mean lagged
      democracy, with country and year effects. The last slope is compared with a bootstrap in which it is zero.
    code: [replication.network_eb.allies.pvalue, replication.network_eb.allies.AlliesPanel]
    in: [evidence_spillovers]
  Our allowance for the ceiling:
    reads: >-
      Not in the paper. A bloc's squared residuals are divided by those of all countries that began a period on the same
      steps of the democracy index.
    code: [replication.network_eb.spreads.Spreads.observed_and_usual]
    in: [evidence_blocs]
  Our rival:
    reads: Not in the paper. Least squares of Y on S Z and X, which gives all units of a group the same effect.
    code: [replication.network_eb.effects.group_dummies]
    in: [evidence_loss, extension_rival]
  Grouped fixed effects:
    reads: >-
      From Bonhomme and Manresa (2015). Least squares chooses the slopes, each country's group, and each group's effect in
      each year.
    code: [replication.network_eb.extensions.grouped_effects.local_minima]
    in: [extension_grouped, extension_countries]
  Our reconstruction:
    reads: >-
      Not in the paper. With R a year's residuals, μ is half the group's mean of R, and v is the group's sum of
      (R − μ)² divided by 90.
    code: [replication.network_eb.application.reconstruct, replication.network_eb.agreement.in_printed_rows]
    in: [figure6, table4, evidence_slopes]
