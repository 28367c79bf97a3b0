"""`vanecycle sweep`: a case solved at many points."""
