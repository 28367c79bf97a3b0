"""Solve a case at many points: a grid, a Latin hypercube or a table.

Each point is saved as it finishes, so the same command resumes an interrupted sweep.
The folder gets sweep.csv and a report with maps; with no --out, it is ./CASE-sweep.

examples:
  vanecycle sweep vane-air-1500 --vary "shaft.speed=500:3000 rpm:11" --vary machine.vanes=4,6,8
  vanecycle sweep my.toml --vary "supply.pressure=6 bar:12 bar" --samples 500 --out map --open
  vanecycle sweep optimize-ports --vary "supply.pressure=10:12 bar:3" --optimize
  vanecycle sweep my.toml --points points.csv --cluster tcp://127.0.0.1:8786
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from vanecycle.features.shared import options, output
from vanecycle.presenting.progress import progress
from vanecycle.reading.numbers import split_number
from vanecycle.solvers.errors import InputError, SolveError


def add_arguments(parser: ArgumentParser) -> None:
    options.add_case(parser)
    add = parser.add_argument
    add("--vary", action="append", metavar="PATH=RANGE", help="FROM:TO[:COUNT], or A,B,C")
    add("--samples", type=int, metavar="N", help="a Latin hypercube, in place of a grid")
    add("--seed", type=int, help="of the Latin hypercube")
    add("--points", type=Path, metavar="FILE", help="a table with a column for each path")
    options.add_sheet(parser)
    add("--of", type=options.names, action="extend", metavar="OUTPUT,...", help="all by default")
    add("--optimize", action="store_true", default=None, help="run [optimize] at each point")
    add("--workers", type=int, metavar="N", help="processes; one for each core by default")
    add("--cluster", metavar="ADDRESS", help="of a Dask scheduler")
    add("--redo", action="store_true", help="solve again the rows that an older release stored")
    options.add_printing(parser)
    options.add_report(parser)


def run(args: Namespace) -> None:
    from vanecycle.features.sweep.run import TABLE, read_plan, sweep, with_options

    table = {"vary": _axes(args.vary), "samples": args.samples, "seed": args.seed}
    table |= {"sheet": args.sheet, "optimize": args.optimize}
    case = with_options(
        options.read_case(args, args.points), table | {"points": args.points, "outputs": args.of}
    )
    plan = read_plan(case)
    output.note_tables(plan.tables_read)
    output.warn(*plan.warnings)
    folder = args.out or Path(f"{Path(args.case).stem}-sweep")
    saved = 0
    try:
        with progress("Points", len(plan)) as show:

            def count(done: int, failed: int) -> None:
                nonlocal saved
                saved = done
                show(done, f"{failed} failed" if failed else "")

            where = folder, args.workers, args.cluster
            result = sweep(case, plan, *where, count, redo=args.redo, warn=output.warn)
    except (KeyboardInterrupt, SolveError):
        output.note(f"{saved} of {len(plan)} points are saved. The same command resumes.")
        raise
    output.show(args, result, notes=1 if args.out or args.open else 2)
    output.note(f"Table: {folder / TABLE}")
    if len(result.failures) == len(result):
        raise SolveError("No point solved. The table gives the reason for each.")
    output.write_report(args, result, folder)


def _axes(settings: list[str] | None) -> dict[str, Any] | None:
    if settings is None:
        return None
    axes: dict[str, Any] = {}
    for setting in settings:
        path, _, text = (part.strip() for part in setting.partition("="))
        ranged = ":" in text
        parts = [part.strip() for part in text.split(":" if ranged else ",")]
        if not path or not all(parts) or ranged and len(parts) > 3:
            raise InputError(
                f'--vary {setting!r} needs a path and a range, as in "shaft.speed=1000 rpm:3000 '
                'rpm:11", or a list, as in "machine.vanes=4,6,8".'
            )
        if path in axes:
            raise InputError(f"--vary names {path} twice. Name it once.")
        if ranged:
            values = [*_sharing_unit(parts[:2]), *parts[2:]]
            axes[path] = dict(zip(("min", "max", "count"), values, strict=False))
        else:
            axes[path] = {"values": _sharing_unit(parts)}
    return axes


def _sharing_unit(values: list[str]) -> list[str]:
    """The values, each with the last one's unit if no other has one, as in "500:3000 rpm"."""
    *others, last = values
    unit = _unit(last)
    if unit and all(_unit(value) == "" for value in others):
        return [*(f"{value} {unit}" for value in others), last]
    return values


def _unit(text: str) -> str | None:
    """The unit of a quantity, or None if the text is no number."""
    try:
        return split_number(text)[1]
    except InputError:
        return None
