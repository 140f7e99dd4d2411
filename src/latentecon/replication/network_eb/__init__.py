"""The replication of `network_eb`."""
