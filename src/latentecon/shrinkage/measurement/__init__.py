"""Step 1: from the measurements to what they say about each unit's theta."""
