"""The replication of `mmnar`."""
