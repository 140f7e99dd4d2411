"""Each unit's likelihood for its theta (normal, binomial, Poisson or tabulated), and grids to hold it."""
