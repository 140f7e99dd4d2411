"""What the library adds to the paper, measured by simulation."""
