"""Readers of users' files, and the downloaders of the papers' data."""
