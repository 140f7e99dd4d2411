"""The computations behind steps 4 to 6 of the paper's Algorithm 1, which `paper.py` puts in order."""
