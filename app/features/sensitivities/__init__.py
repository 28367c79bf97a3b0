"""`vanecycle sensitivities`: exact derivatives, and the effect of tolerances."""
