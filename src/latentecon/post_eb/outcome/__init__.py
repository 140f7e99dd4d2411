"""Step 3: the regression of the outcome on its expectation given the measurements."""
