"""A case and its result: read, solved, stored and reported. It knows no feature."""
