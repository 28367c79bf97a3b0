"""Studies that test the product rather than a design: validation, benchmark and convergence."""
