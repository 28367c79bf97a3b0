"""What several features use: options, output, bounds and tables of runs."""
