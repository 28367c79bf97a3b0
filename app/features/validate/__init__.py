"""`vanecycle validate`: the models compared with measurements."""
