"""The solvers of the nonparametric maximum likelihood estimator (NPMLE) of the prior."""
