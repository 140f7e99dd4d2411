"""Monte Carlo experiments: their designs, random streams, batches of replications and summaries."""
