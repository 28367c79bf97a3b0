"""One folder for each command: its options, its table in a case, its run and its result.

A `command` module's docstring is its help. It imports what is slow inside `run`.
"""
