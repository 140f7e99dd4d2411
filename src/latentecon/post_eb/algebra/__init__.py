"""Least squares within and between units, and Newton's method, for all the steps."""
