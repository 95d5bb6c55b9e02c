"""The options that commands share. The library is imported only when one is used, so that help stays quick."""

import argparse
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from histosym import limits
from histosym.cli.terminal import print_json, say, warn
from histosym.errors import InputError, located

if TYPE_CHECKING:
    import sympy

    from histosym.configuration import Configuration
    from histosym.fitting import Histopolant
    from histosym.geometry import Shape
    from histosym.io import Reading
    from histosym.io.overwriting import Places
    from histosym.progress import Progress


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


# ----------------------------------------------------------------------------------------------------------------------
# What generate, select, fit and plot share on the command line.


def accept_negative_values(parser: argparse.ArgumentParser) -> None:
    """Let values such as -0.5,0 and -x^2 follow an option, which argparse would take for options. Call it last."""
    parser._negative_number_matcher = re.compile(r"-[^-]")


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


def note(lines: Sequence[str], args: argparse.Namespace, details: dict[str, Any]) -> None:
    """Say what was made. Where the configuration itself is on standard output, this goes to standard error."""
    from histosym.wording import file_name

    if args.output in (None, "-"):
        say(*lines, aside=True)
    elif args.json:
        print_json(details | {"output": args.output})
    else:
        say(f"{lines[0]}, saved in {file_name(args.output)}", *lines[1:])


def warn_about_placement(config: "Configuration") -> None:
    """For sizes that the user chose, where the defaults' proof does not apply."""
    from histosym.geometry.relations import inside, overlapping_pairs

    if config.stated_domain is not None:
        outside = (i for i, support in enumerate(config, 1) if inside(support, config.stated_domain) is False)
        if first := next(outside, None):
            warn(f"some supports leave the domain, such as support {first}")
    for (i, j), proved in overlapping_pairs(config.supports, limit=1).items():
        warn(f"some supports {'' if proved else 'may '}overlap, such as {i + 1} and {j + 1}")


# ----------------------------------------------------------------------------------------------------------------------
# The options that say what to fit, which fit, scan and plot share.

_NUMBER = re.compile(r"\s*[-+]?[0-9.][0-9.eE/+-]*\s*")
_OF_FILE = re.compile(r"--(table|sheet|array|skip|transpose|unit|encoding)\b")


class Source(NamedTuple):
    """What to fit. ``text`` says where it came from, and ``quantity`` is the name and unit of its column."""

    data: Any
    sigma: Any
    text: str
    quantity: str | None


def add_data_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what to fit").add_argument
    add("--values", metavar="COLUMN", help="the column of measured means, by name or number")
    add("--data", metavar="FILE", help="the values are in this other table, one a row, in the order of the supports")
    add("--integrals", action="store_true", help="the values are integrals (totals, counts), not means")
    add("--function", metavar="TEXT", help="a function to average over the supports, such as 'exp(x)*sin(x+y)'")
    add("--sigma", metavar="COLUMN", help="the standard deviations of the values: a column by name, or one number")


def has_data(args: argparse.Namespace) -> bool:
    return args.integrals or (args.values, args.data, args.function, args.sigma) != (None,) * 4


def read_data(args: argparse.Namespace, reading: "Reading") -> Source:
    from histosym.wording import file_name, quoted

    with located("--sigma"):
        sigma, remark = _sigma(args, reading)
    if args.function is not None:
        if args.values is not None or args.data is not None or args.integrals:
            raise InputError("--function goes with none of --values, --data and --integrals")
        return Source(args.function, sigma, f"the means of {quoted(args.function, 70)}{remark}", None)
    kind = ("as integrals" if args.integrals else "as means (--integrals if they are totals)") + remark
    if args.data is not None:
        with located("--data"):
            values = _other_file(args, args.values, "--values")
        return Source(values, sigma, f"the values in {file_name(args.data)}, {kind}", None)
    name = _only_column(args, reading) if args.values is None else args.values
    values, label = reading.column(name), reading.label(name)
    if _names_column(args.sigma):
        spread = reading.label(args.sigma)
        if spread == label:
            raise InputError("--sigma names the column of the values themselves")
        if label.unit and spread.unit not in ("", label.unit):
            units = f"{quoted(spread.unit)} and the values in {quoted(label.unit)}"
            raise InputError(f"--sigma is in {units}: give both in one unit")
    return Source(values, sigma, f"the column {quoted(name)}, {kind}", None if args.integrals else str(label))


def fit_source(args: argparse.Namespace, reading: "Reading", source: Source, progress: "Progress") -> "Histopolant":
    """The caller prints the result's warnings."""
    from histosym.fitting.histopolant import reconstruct

    degree, config = ("auto", reading.config.with_degree(None)) if args.degree == "auto" else (None, reading.config)
    options = {"integrals": args.integrals, "sigma": source.sigma, "degree": degree}
    return reconstruct(config, source.data, **options, progress=progress)


def _only_column(args: argparse.Namespace, reading: "Reading") -> str:
    from histosym.wording import listed, quoted

    names = reading.data_columns
    if _names_column(args.sigma):
        names = tuple(name for name in names if reading.label(name) != reading.label(args.sigma))
    if not names:
        raise InputError(
            f"{reading.source} has no column of data: add one to the table, or give --data FILE or --function TEXT"
        )
    if len(names) > 1:
        raise InputError(f"{reading.source} has the data columns {listed(map(quoted, names))}: choose with --values")
    return names[0]


def _names_column(sigma: str | None) -> bool:
    """A number is the standard deviation itself, never a column's number."""
    return sigma is not None and not _NUMBER.fullmatch(sigma)


def _sigma(args: argparse.Namespace, reading: "Reading") -> tuple[Any, str]:
    """Its column stands in the table that has the values."""
    from histosym.configuration import checked_sigma
    from histosym.wording import quoted

    if args.sigma is None:
        return None, ""
    if not _names_column(args.sigma):
        return checked_sigma(args.sigma, 1), f", each with the standard deviation {args.sigma.strip()}"
    if args.data == "-":
        raise InputError("standard input is read for the values alone: save the table, or give one number")
    column = reading.column(args.sigma) if args.data is None else _other_file(args, args.sigma, "--sigma")
    return checked_sigma(column, len(reading.config)), f", with the standard deviations in {quoted(args.sigma)}"


def _other_file(args: argparse.Namespace, column: str | None, option: str) -> tuple["sympy.Expr", ...]:
    """A column of numbers is read as a table of points on a line is."""
    if args.data == "-" == args.file:
        raise InputError("standard input cannot carry both FILE and --data")
    columns = "x" if column is None else f"x={column}"
    line = load_other(args.data, args, f"name the column with {option}", columns=columns, domain="interval")
    return tuple(support.centroid[0] for support in line)


def load_other(path: str, args: argparse.Namespace, naming: str, **options: Any) -> "Configuration":
    """A file other than FILE, which the options for reading do not reach. ``naming`` replaces a hint at --columns."""
    from histosym.io import load

    try:
        return load(path, decimal=args.decimal, **options)
    except InputError as error:
        cause = str(error).replace("--columns: ", "").replace("no column is named 'x'; ", "")
    if "--columns" in cause:
        cause = re.sub(r"[:;.,] [^:;]*--columns.*", "", cause) + f"; {naming}"
    elif flag := _OF_FILE.search(cause):
        cause += f". But {flag[0]} applies to FILE alone: save this table by itself, as plain CSV"
    raise InputError(cause)
