"""Least squares within and between units."""
