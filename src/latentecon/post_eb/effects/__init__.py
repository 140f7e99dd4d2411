"""The one set of units' effects behind a fit's `posterior_means`, `ranks`, `predict` and plot."""
