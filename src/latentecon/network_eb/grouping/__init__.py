"""Groups of nodes, from the network alone."""
