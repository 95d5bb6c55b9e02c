"""histosym fit: the histopolant from measured data or from a function."""

import argparse
import json
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from histosym.cli.options import (
    accept_negative_values,
    add_data_options,
    add_input_options,
    add_shared,
    fit_source,
    guard_output,
    read_data,
    read_problem,
    whole_number,
)
from histosym.cli.terminal import print_json, progress_line, say, warn
from histosym.errors import InputError, located

if TYPE_CHECKING:
    from histosym.configuration import Configuration

_MOST_POINTS = 4_000_000
_BASES = ("monomial", "legendre", "chebyshev", "zernike", "zernike-noll")
_EXAMPLES = """\
examples:  histosym fit readings.csv --noise 0.05 --at 0,0 --at 0.5,-0.25
           histosym fit bins.csv --values count --integrals --over new_bins.csv --output counts.xlsx
           histosym fit discs.json --function 'exp(x)*sin(x+y)' --grid 101 --gradient --output values.csv
           histosym fit fluxes.json --space RT2 --function '(-y, sin(x))' --at 0.2,0.3
           histosym fit wafer.xlsx --domain disc:0,0,150 --sigma Sigma --degree auto --basis zernike"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    add_input_options(parser, auto_degree=True)
    add_data_options(parser)
    add = (group := parser.add_argument_group("what to give")).add_argument
    add("--at", metavar="X,Y", action="append", default=[], help="the value at this point; may be repeated")
    add("--points", metavar="FILE", help="the values at the points of this table")
    add("--grid", metavar="N", type=whole_number(2, _MOST_POINTS), help="the values in the domain, N points a side")
    add("--over", metavar="FILE", help="the means over the supports in this file; with --integrals, the integrals too")
    add("--gradient", action="store_true", help="the gradient at those points, and its mean over those supports")
    add("--basis", metavar="NAME", type=str.lower, choices=_BASES, help=f"the coefficients in: {', '.join(_BASES)}")
    add("--exact", action="store_true", help="solve exactly for the polynomial, however long it is")
    add("--noise", metavar="E", help="bound how far errors of up to E in the data can move the fit")
    add_shared(group, "--no-lebesgue", help="skip the Lebesgue constant, and so the bound on noise")
    add_shared(
        group,
        "--output",
        type=str,
        help="save the table to .csv, .tsv, .txt, .dat or .xlsx, or the whole result to .json",
    )
    add_shared(parser, "--digits", "--json")
    accept_negative_values(parser)


def run(args: argparse.Namespace) -> int:
    from histosym.cli import fit_output
    from histosym.cli.fit_output import print_summary, summarise
    from histosym.fitting.solving import NotUnisolventError, require_numbers
    from histosym.io.atomic import write_atomically
    from histosym.io.saving import table_text, write_table
    from histosym.report.warnings import input_warnings

    suffix = _checked_output(args)
    reading = read_problem(args)
    config = require_numbers(reading.config)
    _check_noise(args, config)
    source = read_data(args, reading)
    points, shapes = fit_output.read_points(args, config, _MOST_POINTS), fit_output.read_shapes(args, config)
    own = fit_output.column_names(config)
    guard_output(args.output, args.file, args.data, args.points, args.over, own=own, places=points)
    try:
        with progress_line() as progress:
            fitted = fit_source(args, reading, source, progress)
            with located("--basis"):
                coefficients = fitted.coefficients(args.basis) if args.basis else None
            summary = summarise(fitted, args, progress)
            progress("evaluating the fit")
            at = fit_output.evaluate(fitted, points, args.gradient)
            with located("--over"):
                over = fit_output.evaluate(fitted, shapes, args.gradient)
    except NotUnisolventError as error:
        say(f"histosym: {error}", aside=True)
        warn(*input_warnings(reading))
        return 1
    result: dict[str, Any] = {"data": source.text, "notes": list(reading.notes)} | summary
    result["warnings"] = list(dict.fromkeys([*input_warnings(reading, fitted.degree), *result["warnings"]]))
    if suffix == ".json" or args.json:
        result |= {"coefficients": coefficients and coefficients.to_json()} | fit_output.as_json(
            points, at, shapes, over
        )
    tables = fit_output.as_tables(points, at, shapes, over)
    if suffix == ".json":
        write_atomically(args.output, json.dumps(result, indent=2) + "\n")
    elif suffix and coefficients and not (_asks_for_points(args) or shapes):
        write_table(args.output, *coefficients.table())
    elif suffix:
        write_table(args.output, *tables[bool(shapes)])
    if args.json:
        print_json(result)
    elif args.output != "-":
        print_summary(fitted, result, args.output)
        for block in filter(None, [fitted.validation, coefficients]):
            print(f"\n{block}")
        for header, rows in () if suffix else tables:
            print("\n" + table_text("\t", header, rows) if rows else "", end="")
    warn(*(result["warnings"] + fit_output.outside_warnings(points, shapes, config)))
    return 0


def _asks_for_points(args: argparse.Namespace) -> bool:
    return bool(args.at or args.points or args.grid)


def _checked_output(args: argparse.Namespace) -> str:
    """The suffix of --output, once it is known that it can hold what is asked for. Standard output takes CSV."""
    from histosym.io.saving import TABLE_SUFFIXES

    if args.gradient and not (_asks_for_points(args) or args.over):
        raise InputError("--gradient needs places: give --at, --points, --grid or --over")
    if [args.file, args.points, args.over, args.data].count("-") > 1:
        raise InputError("standard input can carry only one of FILE, --data, --points and --over")
    if args.output is None:
        return ""
    suffix = ".csv" if args.output == "-" else PurePath(args.output).suffix.lower()
    if suffix not in (".json", *TABLE_SUFFIXES):
        raise InputError(
            "--output takes a .json, .csv, .tsv, .txt, .dat or .xlsx file, or - for CSV on standard output"
        )
    if args.output == "-" and args.json:
        raise InputError("standard output cannot carry both --json and --output")
    if suffix != ".json" and not (_asks_for_points(args) or args.over or args.basis):
        raise InputError(
            "a table needs something to hold: give --at, --points, --grid, --over or --basis, or save to .json"
        )
    if suffix != ".json" and _asks_for_points(args) and args.over:
        raise InputError("one table cannot hold both values at points and means: run twice, or save to .json")
    return suffix


def _check_noise(args: argparse.Namespace, config: "Configuration") -> None:
    from histosym.geometry.coverage import fitting_domain
    from histosym.numbers.balls import sign
    from histosym.numbers.exact import exact

    if args.noise is not None:
        if args.no_lebesgue:
            raise InputError("--noise needs the Lebesgue constant")
        if config.domain is None:
            domain = fitting_domain([shape.hull for shape in config.shapes])
            raise InputError(f"--noise needs the Lebesgue constant, and that needs --domain, such as --domain {domain}")
        with located("--noise"):
            if sign(exact(args.noise)) not in (0, 1):
                raise InputError("it must not be negative")
