"""`vanecycle describe`: every key and output of a case."""
