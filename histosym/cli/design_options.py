"""What generate, select, fit and plot share on the command line."""

import argparse
import os
import re
import sys
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from histosym.cli.terminal import print_json, warn
from histosym.errors import InputError

if TYPE_CHECKING:
    import sympy

    from histosym.geometry import Configuration
    from histosym.io import Reading


def accept_negative_values(parser: argparse.ArgumentParser) -> None:
    """Let values such as -0.5,0 and -x^2 follow an option, which argparse would take for options. Call it last."""
    parser._negative_number_matcher = re.compile(r"-[^-]")


def require_other_file(output: str | None, *inputs: str | None) -> None:
    for source in inputs:
        if output and source and os.path.isfile(output) and os.path.isfile(source) and os.path.samefile(output, source):
            raise InputError("--output names an input file, which it would overwrite")


def describe(config: "Configuration") -> str:
    """The supports in a few words."""
    from histosym.geometry import Ball
    from histosym.geometry.shapes import common_noun
    from histosym.wording import counted

    text = counted(len(config), common_noun(config.supports, "support"))
    radii = sorted(Decimal(str(r.n(6))).normalize() for r in {s.radius for s in config if isinstance(s, Ball)})
    if not radii:
        return text
    return f"{text} of radius {_brief(radii[0])}" + f" to {_brief(radii[-1])}" * (len(radii) > 1)


def _brief(number: Decimal) -> str:
    return f"{number:f}" if abs(number.adjusted()) < 7 else f"{number:e}"


def note(summary: str, args: argparse.Namespace, details: dict[str, Any]) -> None:
    """Say what was made. Where the configuration itself is on standard output, this goes to standard error."""
    from histosym.io.wording import file_name

    if args.output in (None, "-"):
        print(summary, file=sys.stderr)
    elif args.json:
        print_json(details | {"output": args.output})
    else:
        first, *rest = summary.split("\n")
        print(f"{first}, saved in {file_name(args.output)}", *rest, sep="\n")


def warn_about_placement(config: "Configuration") -> None:
    """For sizes that the user chose, where the defaults' proof does not apply."""
    from histosym.geometry.relations import inside, overlapping_pairs

    if config.stated_domain is not None:
        outside = (i for i, support in enumerate(config, 1) if inside(support, config.stated_domain) is False)
        if first := next(outside, None):
            warn(f"some supports leave the domain, such as support {first}")
    for (i, j), proved in overlapping_pairs(config.supports, limit=1).items():
        warn(f"some supports {'' if proved else 'may '}overlap, such as {i + 1} and {j + 1}")


def add_data_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what to fit").add_argument
    add("--values", metavar="COLUMN", help="the column of measured means, by name or number")
    add("--data", metavar="FILE", help="the values are in this other table, one a row, in the order of the supports")
    add("--integrals", action="store_true", help="the values are integrals (totals, counts), not means")
    add("--function", metavar="TEXT", help="a function to average over the supports, such as 'exp(x)*sin(x+y)'")


def read_data(args: argparse.Namespace, reading: "Reading") -> tuple["str | tuple[sympy.Expr, ...]", str]:
    """What to fit, and where it came from in words."""
    from histosym.io.wording import file_name, listed, quoted

    if args.function is not None:
        if args.values is not None or args.data is not None or args.integrals:
            raise InputError("--function goes with none of --values, --data and --integrals")
        return args.function, f"the means of {quoted(args.function, 70)}"
    kind = "as integrals" if args.integrals else "as means (--integrals if they are totals)"
    if args.data is not None:
        return _other_file(args), f"the values in {file_name(args.data)}, {kind}"
    names = reading.data_columns
    if args.values is None and not names:
        raise InputError(
            f"{reading.source} has no column of data: add one to the table, or give --data FILE or --function TEXT"
        )
    if args.values is None and len(names) > 1:
        raise InputError(f"{reading.source} has the data columns {listed(map(quoted, names))}: choose with --values")
    name = names[0] if args.values is None else args.values
    return reading.column(name), f"the column {quoted(name)}, {kind}"


def _other_file(args: argparse.Namespace) -> tuple["sympy.Expr", ...]:
    """A column of numbers is read as a table of points on a line is."""
    from histosym.io import load

    if args.data == "-" == args.file:
        raise InputError("standard input cannot carry both FILE and --data")
    columns = "x" if args.values is None else f"x={args.values}"
    try:
        line = load(args.data, columns=columns, domain="interval", decimal=args.decimal)
    except InputError as error:
        cause = str(error).replace("--columns: ", "").replace("no column is named 'x'; ", "")
        if "--columns" in cause:
            cause = re.sub(r"[:;.,] [^:;]*--columns.*", "", cause) + "; name the column of values with --values"
        raise InputError(f"--data: {cause}") from None
    return tuple(support.centroid[0] for support in line)
