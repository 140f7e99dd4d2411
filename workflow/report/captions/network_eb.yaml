title: ML-Assisted Empirical Bayes Estimation for Regression on Network Data
authors: Xu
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
  table4:
    caption: The prior of the country effects in each group and year.
    evidence: [noise, links]
  text:
    caption: The least-squares slopes of democracy on its lag and on lagged income.
    evidence: [slopes]
