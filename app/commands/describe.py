"""List every key and output of a case, with its value or default, unit and meaning.

examples:
  vanecycle describe vane-air-1500 --units us
  vanecycle describe --schema > vanecycle.schema.json
"""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from vanecycle import commands
from vanecycle.solvers.errors import InputError

if TYPE_CHECKING:
    from vanecycle.reading.document import Document
    from vanecycle.systems.description import Leaf, Unit
    from vanecycle.units import UnitSystem

Outputs = dict[str, tuple["Unit", str]]  # the unit and the meaning of each
_NOTHING: tuple[object, ...] = None, (), {}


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
    document = commands.read_document(args)
    leaves, outputs = _contents(document)
    document.check_ambient()
    if args.json:
        _print_json(leaves, outputs)
    else:
        _print_tables(leaves, outputs, args.units)


def _contents(document: "Document") -> tuple[list["Leaf"], Outputs]:
    from vanecycle.case import Case
    from vanecycle.reading.options import possible_leaves
    from vanecycle.systems.description import leaves

    studies = [
        leaf for name, study in document.studies().items() for leaf in leaves(study, f"{name}.")
    ]
    if document.is_duty:
        return studies, {}
    case = Case(document)
    with document.located():
        outputs = {name: (case.unit(name), text) for name, text in case.problem.outputs.items()}
    system = possible_leaves(case.problem.system)
    return [*system, *leaves(case.solver, "solver."), *studies], outputs


def _origin(leaf: "Leaf") -> str:
    if leaf.given:
        return "given"
    return "not set" if leaf.value in _NOTHING else "default"


def _print_tables(leaves: list["Leaf"], outputs: Outputs, system: "UnitSystem") -> None:
    from vanecycle import display, units
    from vanecycle.systems.description import Unit, unit_of

    rows = []
    for leaf in leaves:
        unit = unit_of(leaf.field) or Unit("")
        name = units.shown_symbol(unit, system)
        value = "" if leaf.value in _NOTHING else display.written(leaf.value, unit, system)
        value = value.replace(f" {name}", "") if name else value
        rows.append((leaf.path, value, name, _origin(leaf), leaf.field.description))
    print(display.table(rows, ("key", "value", "unit", "from", "meaning")))
    if outputs:
        lines = [
            (name, units.shown_symbol(unit, system), text) for name, (unit, text) in outputs.items()
        ]
        print(f"\n{display.table(lines, ('output', 'unit', 'meaning'))}")


def _print_json(leaves: list["Leaf"], outputs: Outputs) -> None:
    from pydantic_core import to_jsonable_python

    from vanecycle.formats import FORMAT
    from vanecycle.systems.description import unit_of

    def entry(leaf: "Leaf") -> dict[str, Any]:
        unit = unit_of(leaf.field)
        return {
            "value": to_jsonable_python(leaf.value),
            "unit": unit.symbol if unit else None,
            "from": _origin(leaf),
            "meaning": leaf.field.description,
        }

    commands.print_json(
        {
            "format": FORMAT,
            "parameters": {leaf.path: entry(leaf) for leaf in leaves},
            "outputs": {n: {"unit": u.symbol, "meaning": text} for n, (u, text) in outputs.items()},
        }
    )
