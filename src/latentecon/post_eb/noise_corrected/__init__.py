"""Least squares corrected for the noise, which needs no prior.

It is the recommended estimator of polynomials, and it widens the intervals of the paper's NPMLE.
"""
