"""`vanecycle optimize`: the best design within limits."""
