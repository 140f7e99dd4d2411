"""Downloaders of the two data sets."""
