"""Our own recipe."""
