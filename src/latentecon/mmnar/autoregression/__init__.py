"""Step 1 of Algorithm 1: the vector autoregression (VAR) whose coefficients hold the network."""
