"""Measure speed and memory, as ratios within one run.

It takes about half an hour, and wants an idle machine. Work of many seconds gets a third of the
repeats. The groups: commands, vane, process, scaling, studies, step, sweep, reoptimized, memory,
machines, cycle, real, plants and run-up.

examples:
  vanecycle benchmark
  vanecycle benchmark --only vane,scaling --repeats 9 --out speed.md
  vanecycle benchmark --only commands --against old/.venv/bin/python
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from vanecycle.features.shared import options, output
from vanecycle.solvers.errors import InputError, require_known


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--only", type=options.names, metavar="GROUP,...", help="just these groups")
    add("--repeats", type=int, default=5, metavar="N", help="of each timing; the default is 5")
    add("--against", type=Path, metavar="PYTHON", help="of another release, to time its commands")
    add("--json", action="store_true", help="print one JSON object, not a Markdown table")
    add("--out", type=Path, metavar="FILE", help="write what is printed here too")


def run(args: Namespace) -> None:
    from vanecycle import examples
    from vanecycle.cases.document import Document
    from vanecycle.presenting.formats import FORMAT, json_text
    from vanecycle.reading import files
    from vanecycle.studies.evidence import benchmark
    from vanecycle.studies.evidence.benchmark.rows import markdown

    names = list(benchmark.GROUPS) if args.only is None else args.only
    require_known(names, benchmark.GROUPS, "group")
    _check(args)
    shipped = examples.shipped()
    bench = benchmark.Bench(
        lambda name, changes: args.api.load(shipped[name]).set(changes),
        {name: "size" if Document.read(path).is_duty else "run" for name, path in shipped.items()},
        args.repeats,
        args.against and str(args.against.absolute()),
    )
    rows = list(benchmark.measure(bench, names, lambda name: output.note(f"Measuring: {name}")))
    if args.json:
        records = [{"group": name, **row.record()} for name, row in rows]
        text = json_text({"format": FORMAT, "repeats": args.repeats, "rows": records})
    else:
        text = markdown(row for _, row in rows)
    print(text, end="")
    if args.out is not None:
        output.note(f"Wrote {files.write_file(args.out, text)}")


def _check(args: Namespace) -> None:
    """Refuse bad options before the minutes of measuring are spent."""
    from vanecycle.reading.files import make_folder

    if args.only == []:
        raise InputError("--only names no group. Name one, as in --only vane.")
    if args.repeats < 1:
        raise InputError(f"--repeats {args.repeats} would measure nothing. Give 1 or more.")
    if args.against is not None and not args.against.is_file():
        raise InputError(f"--against {args.against} is no file. Name a release's Python.")
    if args.out is not None:
        if args.out.is_dir():
            raise InputError(f"--out {args.out} is a folder. Name a file.")
        make_folder(args.out.parent)
