"""Derivatives of outputs by parameters, and the uncertainty that tolerances cause."""
