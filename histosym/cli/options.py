"""The options that commands share. The library is imported only when one is used, so that help stays quick."""

import argparse
import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from histosym import limits
from histosym.errors import InputError, located

if TYPE_CHECKING:
    from histosym.geometry import Configuration, Shape
    from histosym.io import Reading
    from histosym.io.overwriting import Places

_FILE_OPTIONS = ("columns", "table", "sheet", "array", "transpose", "skip", "decimal", "unit", "encoding")


def whole_number(least: int, most: int) -> Callable[[str], int]:
    """An argparse type for a whole number in this range."""

    def convert(text: str) -> int:
        if not re.fullmatch(r"\s*[+-]?[0-9]{1,18}\s*", text) or not least <= int(text) <= most:
            raise argparse.ArgumentTypeError(
                f"expected a whole number from {least} to the limit of {most}, not {text[:40]!r}"
            )
        return int(text)

    return convert


def _table(text: str) -> int | str:
    return "all" if text.strip().lower() == "all" else whole_number(1, limits.MAX_LINES)(text)


def add_input_options(parser: argparse.ArgumentParser, *, required: bool = True, auto_degree: bool = False) -> None:
    """FILE, --degree, --space, --domain, and the options that settle how a file is read.

    With ``auto_degree``, ``args.degree`` may be "auto", which leaves the configuration as the file has it.
    """
    degree = whole_number(0, limits.MAX_DEGREE)
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs=None if required else "?",
        help="a JSON configuration, a text table, or an .xlsx, .npy, .npz or .mat file; - is standard input",
    )
    parser.add_argument(
        "--degree",
        metavar="D",
        type=lambda text: "auto" if auto_degree and text.strip().lower() == "auto" else degree(text),
        help=f"the total degree{', or auto' * auto_degree} "
        "(default: the file's, or the one that the count of supports implies)",
    )
    parser.add_argument(
        "--space",
        metavar="TEXT",
        help="another polynomial space: Q2 or Q3,1 (tensor product), S2 (serendipity), or span:1,x,y,x^2-y^2",
    )
    add_domain_option(parser)
    add = parser.add_argument_group("if a file can be read in more than one way").add_argument
    add(
        "--columns",
        metavar="LIST",
        help="what the columns hold: x,y,r or _,x,y,diameter,value or x=East,y=North,r=4 or rho,theta_deg",
    )
    add("--table", metavar="K", type=_table, help="which of several tables in the file, from 1; or all, to join them")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, by name or number")
    add("--array", metavar="NAMES", help="the array of an .npz or .mat file, or several to set side by side")
    add("--transpose", action="store_true", help="the file has one support a column")
    add("--skip", metavar="N", type=whole_number(0, limits.MAX_LINES), help="the table starts after line N")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--unit", metavar="UNIT", help="convert columns in different units of length to this one, such as mm")
    add("--encoding", metavar="NAME", help="the code page of text that is not Unicode, such as cp1251")


def read_input(args: argparse.Namespace) -> "Reading":
    from histosym.io import read

    if args.file is None:
        raise InputError("a FILE is needed")
    if args.degree == "auto" and args.space is not None:
        raise InputError("--degree auto picks a total degree, so it does not go with --space")
    options = {name: getattr(args, name) for name in ("domain", "space", *_FILE_OPTIONS)}
    symbol = getattr(args, "symbol", None) or getattr(args, "symbols", None)
    return read(args.file, degree=None if args.degree == "auto" else args.degree, symbol=symbol, **options)


def read_problem(args: argparse.Namespace) -> "Reading":
    """As `read_input`, for commands that need a degree: a count of supports that fits none is the file's fault."""
    reading = read_input(args)
    if args.degree != "auto":
        with located(reading.source):
            _ = reading.config.degree
    return reading


def add_json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def add_digits_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--digits",
        metavar="K",
        type=whole_number(1, limits.MAX_DIGITS),
        default=8,
        help="enclose the Lebesgue constant to K digits: upper - lower <= lower / 10^K (default: %(default)s)",
    )


def add_domain_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--domain",
        metavar="SHAPE",
        help="interval, disc, ball, square, cube, triangle, tetrahedron, biunit-triangle, biunit-tetrahedron; "
        "bounding-box or bounding-ball (about the supports); or interval:0,7  disc:CX,CY,R  ball:CX,CY,CZ,R  "
        "box:0,0:2,1  simplex:-1,-1:1,-1:-1,1  polygon:X,Y:X,Y:...  polytope:X,Y,Z:...  ellipse:CX,CY:A,B",
    )


def read_domain(args: argparse.Namespace, dimension: int | None = None) -> "Shape | None":
    from histosym.geometry.domains import parse_domain

    if args.domain is None:
        return None
    with located("--domain"):
        return parse_domain(args.domain, dimension)


def add_output_option(parser: argparse.ArgumentParser) -> None:
    """--output, for a configuration. A path that cannot be saved to is refused before the work starts."""
    parser.add_argument(
        "--output",
        "-o",
        metavar="OUT",
        type=_configuration_path,
        help="save to a .json, .csv, .tsv, .txt, .dat or .xlsx file (default: JSON on standard output)",
    )


def _configuration_path(path: str) -> str:
    from histosym.io.atomic import require_writable
    from histosym.io.saving import checked_suffix

    try:
        require_writable(path)
        checked_suffix(path)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return path


def guard_output(
    output: str | None,
    *inputs: str | None,
    option: str = "--output",
    own: Sequence[str] = (),
    places: "Places" = (),
    rewritten: "Reading | None" = None,
) -> None:
    """`histosym.io.overwriting.require_replaceable`, to be called before the work by every command that writes."""
    from histosym.io.overwriting import require_replaceable

    if output is not None:
        with located(option):
            require_replaceable(output, *filter(None, inputs), own=own, places=places, rewritten=rewritten)


def write_configuration(config: "Configuration", args: argparse.Namespace, rounded: bool = True) -> None:
    from histosym.io import save

    save(config, args.output or "-", rounded=rounded)
