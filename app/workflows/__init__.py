"""Between a case and a study: its table read into SI, and its result written out with units.

A module named after a command reads and runs its study. Where writing the result takes as much
again, that has a module of its own, with `summary` for JSON and `text` for the terminal.
"""
