"""`vanecycle convergence`: how reliably random designs solve from cold."""
