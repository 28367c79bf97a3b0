"""List every key and output of a case, with its value or default, unit and meaning.

A terminal shows the keys that the case gives, and --all the rest.

examples:
  vanecycle describe vane-air-1500 --all --units us
  vanecycle describe --schema > vanecycle.schema.json
"""

from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Any

from vanecycle.features.shared import options, output
from vanecycle.presenting.terminal import one_line
from vanecycle.reading import input_warnings
from vanecycle.solvers.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    options.add_case(parser, optional=True)
    options.add_printing(parser)
    parser.add_argument(
        "--schema", action="store_true", help="print the JSON Schema of case files, for editors"
    )


def run(args: Namespace) -> None:
    if args.schema == (args.case is not None):
        raise InputError("Give a CASE, such as vane-air-1500, or --schema, but not both.")
    if args.schema:
        from vanecycle.cases.schema import json_schema

        output.print_json(json_schema(args.api.Case.study_tables))
        return
    from vanecycle.features.describe import listing

    document = options.read_document(args)
    with input_warnings.gathered() as warnings:
        contents = listing.contents(document, args.api.Case)
    document.check_ambient()
    output.note_tables(document.reader.accounts.values())
    choice: Any = args.units or ("case" if output.on_screen(args) else "si")
    system = document.case_units() if choice == "case" else choice
    if output.on_screen(args):
        brief = partial(listing.brief, contents, system)
        whole = partial(listing.text, contents, system)
        output.show_screen(args, warnings, one_line(document.title), brief, whole)
        return
    if args.json:
        output.print_json(listing.summary(contents))
    else:
        print(listing.text(contents, system))
    output.warn(*warnings)
