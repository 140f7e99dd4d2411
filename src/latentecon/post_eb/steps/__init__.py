"""The parts of the paper's steps, on arrays, and the estimators that it is compared with."""
