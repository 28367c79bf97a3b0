"""Parts of a plant, which `connect` joins in any order, and all that solves them with no start.

A part states its laws once, on points and flows that a `Kit` hands it. The sketch's kit gives
explicit estimates, on which the initialiser finds a start; the exact kit gives the model's own.
"""
