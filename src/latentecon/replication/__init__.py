"""What the workflow's jobs call: the Monte Carlo runner, the exhibits of each paper, and the scorecard."""

PAPERS = ("network_eb", "mmnar", "post_eb")
