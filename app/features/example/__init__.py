"""`vanecycle example`: the shipped case files."""
