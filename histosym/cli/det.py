"""histosym det: the exact Vandermonde determinant."""

import argparse
from typing import TYPE_CHECKING

from histosym.cli.options import add_input_options, add_shared, read_problem
from histosym.cli.terminal import print_value, say, warn
from histosym.errors import InputError, located

if TYPE_CHECKING:
    from histosym.configuration import Configuration

_EPILOG = """\
examples:  histosym det discs.csv
           histosym det --support interval:0,a --support interval:a,b --support interval:b,1
           histosym det rings.json --symbols r,s
           histosym det --space span:1,x^2 --support point:a --support point:b

The rows follow the supports, and the columns the monomials of the space, in the order 1, x, y, x^2, xy, y^2, ...
Any other span is taken in its reduced echelon basis, which --json lists as "polynomials".
The exit code is 0 whatever the value; `histosym certify` gives the verdict."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EPILOG
    add_input_options(parser, required=False)
    add = parser.add_argument
    add("--support", metavar="SHAPE", action="append", help="one support, in place of FILE; it may hold symbols")
    add("--symbols", metavar="LIST", help="the names that may stand among the numbers of a JSON file, such as r,s")
    add("--basis", choices=("monomial", "chebyshev"), default="monomial", help="(default: %(default)s)")
    add_shared(parser, "--integrals", help="the matrix of integrals instead of means")
    add_shared(parser, "--json")


def run(args: argparse.Namespace) -> int:
    from histosym.exact.determinants import determinant
    from histosym.numbers.digits import exact_text

    if (args.file is None) == (args.support is None):
        raise InputError("give either a FILE, or --support once for each support")
    config, warnings = (_typed(args), ()) if args.support else _file(args)
    value = determinant(config, basis=args.basis, integrals=args.integrals)
    entries = "integrals" if args.integrals else "means"
    details = {"degree": config.degree, "dimension": config.dimension, "basis": args.basis, "entries": entries}
    details["space"] = config.space.text
    if not config.space.is_monomial:
        details["polynomials"] = list(map(exact_text, config.space.expressions()))
    print_value("determinant", value, args.json, **details, warnings=list(warnings))
    warn(*warnings)
    return 0


def _file(args: argparse.Namespace) -> tuple["Configuration", tuple[str, ...]]:
    from histosym.report.warnings import input_warnings

    try:
        reading = read_problem(args)
    except InputError as error:
        if args.file.lower().endswith(".json") and "is not a number" in str(error):
            raise InputError(f"{error}. If it is a symbol, name it with --symbols") from None
        raise
    say(*reading.notes, aside=True)
    return reading.config, input_warnings(reading)


def _typed(args: argparse.Namespace) -> "Configuration":
    import sympy

    from histosym.configuration import Configuration
    from histosym.geometry.domains import parse_shape

    if args.radius is not None:
        raise InputError("--radius goes with a FILE; give --support disc:CX,CY,R for a disc")
    with located("--support"):
        shapes = [parse_shape(text, symbol=sympy.Symbol) for text in args.support]
    return Configuration(shapes, degree=args.degree, space=args.space)
