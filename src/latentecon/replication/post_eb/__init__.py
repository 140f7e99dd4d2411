"""The replication of `post_eb`."""
