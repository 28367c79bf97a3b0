"""One folder for each command. No feature imports another; what they share is in `shared`.

command.py   `add_arguments(parser)` and `run(args)`. Its docstring is the help, and it imports
             what is slow inside `run`, so that `--help` is instant.
table.py     the command's table in a case file
run.py       that table read into SI, and the study run on it
result.py    the study's result as JSON, as files and as tables
figures.py   the tiles and plots of its report
"""
