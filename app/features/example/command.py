"""List the shipped examples, or print one to start your own case from.

examples:
  vanecycle example
  vanecycle example vane-air-1500 --out my.toml
"""

import sys
import tomllib
from argparse import ArgumentParser, Namespace
from pathlib import Path

from vanecycle import examples
from vanecycle.features.shared import output
from vanecycle.reading import files
from vanecycle.solvers.errors import InputError, require_known


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="left out, all are listed")
    parser.add_argument("--out", type=Path, metavar="FILE", help="write it there instead")


def run(args: Namespace) -> None:
    shipped = examples.shipped()
    if args.name is None:
        if args.out:
            raise InputError("--out needs the NAME of an example. `vanecycle example` lists them.")
        width = max(map(len, shipped))
        for name, path in shipped.items():
            print(f"{name:{width}}  {tomllib.loads(path.read_text('utf-8')).get('title', '')}")
        return
    name = args.name.removesuffix(".toml")
    require_known([name], shipped, "example")
    source = shipped[name]
    if args.out is None:
        sys.stdout.write(_printable(source.read_text("utf-8")))
        return
    target = args.out / source.name if args.out.is_dir() else args.out
    if target.is_file() and target.read_bytes() != source.read_bytes():
        raise InputError(f"{target} exists already. Choose another name, or remove it first.")
    output.note(f"Wrote {files.write_file(target, source.read_bytes())}")


def _printable(text: str) -> str:
    """The case, with TOML's escape for each letter that the output's encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    return "".join(
        each if each.encode(encoding, "ignore") else f"\\u{ord(each):04x}" for each in text
    )
