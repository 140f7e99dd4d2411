"""Verdicts: on each printed number, on each claim made in words, and on a run against the reference."""
