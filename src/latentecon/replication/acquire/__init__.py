"""Bring each data set, from a file, a download or a stand-in, into one form with a record of its source."""
