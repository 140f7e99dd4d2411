"""The solvers of the nonparametric maximum likelihood estimator (NPMLE) of the prior."""

from latentecon.released.forwarding import old_names

__getattr__ = old_names(__name__)
