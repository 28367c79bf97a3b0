"""`vanecycle transient`: a case run in time."""
