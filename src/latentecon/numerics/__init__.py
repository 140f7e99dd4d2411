"""Numerical routines and array types that belong to no one estimator."""
