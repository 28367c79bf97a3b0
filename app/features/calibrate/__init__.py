"""`vanecycle calibrate`: parameters fitted to a test-bench table."""
