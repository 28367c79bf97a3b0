"""List every key and output of a case, with its value or default, unit and meaning.

examples:
  vanecycle describe vane-air-1500 --units us
  vanecycle describe --schema > vanecycle.schema.json
"""

from argparse import ArgumentParser, Namespace

from vanecycle import commands, doubts
from vanecycle.solvers.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    commands.add_case(parser, optional=True)
    commands.add_printing(parser)
    parser.add_argument(
        "--schema", action="store_true", help="print the JSON Schema of case files, for editors"
    )


def run(args: Namespace) -> None:
    if args.schema == (args.case is not None):
        raise InputError("Give a CASE, such as vane-air-1500, or --schema, but not both.")
    if args.schema:
        from vanecycle.schema import json_schema

        commands.print_json(json_schema())
        return
    from vanecycle.workflows import describe

    document = commands.read_document(args)
    with doubts.gathered() as warnings:
        contents = describe.contents(document)
    document.check_ambient()
    commands.note_tables(document.reader.accounts.values())
    if args.json:
        commands.print_json(describe.summary(contents))
    else:
        print(describe.text(contents, args.units))
    commands.warn(warnings)
