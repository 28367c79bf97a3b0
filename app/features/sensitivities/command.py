"""Exact derivatives of outputs by parameters, ranked, and what tolerances add up to.

A terminal shows the leading parameters of the leading outputs, or of those that --of names.
--out takes a .csv, .json, .npz or .mat file, a .png, .svg or .pdf for the tornado plot,
or a folder for a report.

examples:
  vanecycle sensitivities vane-air-1500 --of indicated_power --wrt machine.inlet.end
  vanecycle sensitivities my.toml --out jacobian.mat --out tornado.png
  vanecycle sensitivities my.toml --of shaft_power --tolerance "machine.eccentricity=10 um"
"""

from argparse import ArgumentParser, Namespace

from vanecycle.features.shared import exports, output


def add_arguments(parser: ArgumentParser) -> None:
    exports.add_arguments(parser, wrt="all by default")


def run(args: Namespace) -> None:
    from vanecycle.cases.result import solve
    from vanecycle.features.sensitivities.run import sensitivities

    case, folders = exports.read_case(args)
    found = sensitivities(solve(case), args.of, args.wrt)
    output.show(args, found)
    output.write_all(args, found, folders)
