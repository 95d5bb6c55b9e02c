"""histosym fit: the histopolant from measured data or from a function."""

import argparse
import json
import math
import sys
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from histosym.cli.design_options import accept_negative_values, add_data_options, read_data, require_other_file
from histosym.cli.options import add_digits_option, add_input_options, add_json_option, read_problem, whole_number
from histosym.cli.terminal import print_json, progress_line, warn
from histosym.errors import InputError, located

if TYPE_CHECKING:
    import numpy as np

    from histosym.geometry import Configuration

_MOST_POINTS = 4_000_000
_EXAMPLES = """\
examples:  histosym fit readings.csv --noise 0.05 --at 0,0 --at 0.5,-0.25
           histosym fit bins.csv --values count --integrals --domain interval:0,7 --exact
           histosym fit discs.json --function 'exp(x)*sin(x+y)' --grid 101 --output values.csv
           histosym fit wafer.csv --domain disc:0,0,150 --degree 4 --output fit.json     (least squares)"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    add_input_options(parser)
    add_data_options(parser)
    add = parser.add_argument_group("what to give").add_argument
    add("--at", metavar="X,Y", action="append", default=[], help="the value at this point; may be repeated")
    add("--points", metavar="FILE", help="the values at the points of this table")
    add("--grid", metavar="N", type=whole_number(2, _MOST_POINTS), help="the values in the domain, N points a side")
    add("--exact", action="store_true", help="solve exactly for the polynomial, however long it is")
    add("--noise", metavar="E", help="bound how far errors of up to E in the data can move the fit")
    add("--no-lebesgue", action="store_true", help="skip the Lebesgue constant, and so the bound on noise")
    add(
        "--output",
        "-o",
        metavar="OUT",
        help="save the values to .csv, .tsv, .txt or .dat, or the whole result to .json",
    )
    add_digits_option(parser)
    add_json_option(parser)
    accept_negative_values(parser)


def run(args: argparse.Namespace) -> int:
    from histosym.cli.fit_report import print_summary, summarise, table
    from histosym.fitting.reconstruction import NotUnisolventError, fit, require_numbers
    from histosym.io.atomic import write_atomically
    from histosym.io.saving import DELIMITERS

    suffix = _checked_output(args)
    reading = read_problem(args)
    require_numbers(reading.config)
    _check_noise(args, reading.config)
    data, source = read_data(args, reading)
    points = _points(args, reading.config)
    try:
        with progress_line() as progress:
            fitted = fit(reading.config, data, integrals=args.integrals, progress=progress)
            result: dict[str, Any] = {"data": source, "notes": list(reading.notes)} | summarise(fitted, args, progress)
    except NotUnisolventError as error:
        print(f"histosym: {error}", file=sys.stderr)
        return 1
    values = fitted(*points.T)
    if suffix == ".json" or args.json:
        result |= {"points": points.tolist(), "values": [v if math.isfinite(v) else None for v in values.tolist()]}
    if suffix == ".json":
        write_atomically(args.output, json.dumps(result, indent=2) + "\n")
    elif suffix:
        write_atomically(args.output, table(points, values, DELIMITERS[suffix]))
    if args.json:
        print_json(result)
    elif args.output != "-":
        print_summary(fitted, result, args.output)
        if len(points) and not suffix:
            print("\n" + table(points, values, "\t"), end="")
    sys.stdout.flush()
    for warning in result["warnings"] + _outside(points, reading.config):
        warn(warning)
    return 0


def _checked_output(args: argparse.Namespace) -> str:
    """The suffix of --output, once it is known that the work can be saved there. Standard output takes CSV."""
    from histosym.io.atomic import require_writable
    from histosym.io.saving import DELIMITERS

    if args.output is None:
        return ""
    suffix = ".csv" if args.output == "-" else PurePath(args.output).suffix.lower()
    if suffix not in (".json", *DELIMITERS):
        raise InputError("--output takes a .json, .csv, .tsv, .txt or .dat file, or - for CSV on standard output")
    if args.output == "-" and args.json:
        raise InputError("standard output cannot carry both --json and --output")
    if suffix != ".json" and not (args.at or args.points or args.grid):
        raise InputError("a table holds the values at points: give --at, --points or --grid, or save to .json")
    require_writable(args.output)
    require_other_file(args.output, args.file, args.data, args.points)
    return suffix


def _check_noise(args: argparse.Namespace, config: "Configuration") -> None:
    from histosym.numbers.balls import sign
    from histosym.numbers.exact import exact

    if args.noise is not None:
        if args.no_lebesgue or config.domain is None:
            raise InputError(
                "--noise needs the Lebesgue constant" + ", and that needs --domain" * (not args.no_lebesgue)
            )
        with located("--noise"):
            if sign(exact(args.noise)) not in (0, 1):
                raise InputError("it must not be negative")


def _points(args: argparse.Namespace, config: "Configuration") -> "np.ndarray":
    import numpy as np

    from histosym.design.regions import box_about
    from histosym.geometry import Ball
    from histosym.geometry.sampling import bounding_box, contains
    from histosym.io import load
    from histosym.numbers.balls import approximate
    from histosym.numbers.exact import vector

    n = config.dimension
    parts = [np.empty((0, n))]
    for text in args.at:
        with located("--at"):
            point = [approximate(value) for value in vector(text.split(","))]
            if len(point) != n and n > 1:
                raise InputError(f"a point has {n} coordinates here, not {len(point)}")
        parts.append(np.reshape(point, (-1, n)))
    if args.points is not None:
        with located("--points"):
            parts.append(load(args.points, domain=Ball([0] * n, 1), decimal=args.decimal).centers())
    if args.grid:
        if args.grid**n > _MOST_POINTS:
            raise InputError(f"--grid {args.grid} gives {args.grid**n} points, past the limit of {_MOST_POINTS}")
        region = config.domain or box_about(config)
        steps = np.indices([args.grid] * n).reshape(n, -1).T
        low, high = bounding_box(region)
        grid = (low * (args.grid - 1 - steps) + high * steps) / (args.grid - 1)
        parts.append(grid[contains(region, grid)])
    if not np.isfinite(points := np.vstack(parts)).all():
        raise InputError("a point lies outside the range of float64")
    return points


def _outside(points: "np.ndarray", config: "Configuration") -> list[str]:
    from histosym.geometry.sampling import contains

    count = 0 if config.domain is None else int((~contains(config.domain, points)).sum())
    return [f"{count} of the points lie outside the domain, where no bound on noise holds"] * (count > 0)
