"""The options that commands share, and what they read and write.

A flag that several commands take is declared once, in `_SHARED`. The library is imported only when an option is used,
so that help stays quick.
"""

import argparse
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import takewhile
from typing import TYPE_CHECKING, Any, NamedTuple

from histosym import limits
from histosym.cli.terminal import print_json, say, warn
from histosym.errors import InputError, located, reworded

if TYPE_CHECKING:
    import sympy

    from histosym.configuration import Configuration
    from histosym.fitting import Histopolant
    from histosym.geometry import Shape
    from histosym.io import Reading
    from histosym.io.overwriting import Places
    from histosym.progress import Progress


_NUMBER = re.compile(r"\s*[-+]?[0-9.][0-9.eE/+-]*\s*")
_OF_FILE = re.compile(r"--(lines|table|sheet|array|skip|transpose|unit|encoding)\b")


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


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 < (seconds := float(text)) < float("inf"):
            return seconds
    raise argparse.ArgumentTypeError(f"{text[:40]!r} is not a positive number of seconds")


def _degree_or_auto(text: str) -> int | str:
    return "auto" if text.strip().lower() == "auto" else whole_number(0, limits.MAX_DEGREE)(text)


def _configuration_path(path: str) -> str:
    """A path that cannot be saved to is refused before the work starts."""
    from histosym.io.atomic import require_writable
    from histosym.io.saving import checked_suffix

    try:
        require_writable(path)
        checked_suffix(path)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return path


#: The arguments of `add_argument` for each flag that several commands take.
_SHARED: dict[str, dict[str, Any]] = {
    "--degree": {"metavar": "D", "type": whole_number(0, limits.MAX_DEGREE), "help": "the total degree"},
    "--domain": {
        "metavar": "SHAPE",
        "help": "interval, disc, ball, square, cube, triangle, tetrahedron, biunit-triangle, biunit-tetrahedron; "
        "bounding-box or bounding-ball (about the supports); or interval:0,7  disc:CX,CY,R  ball:CX,CY,CZ,R  "
        "box:0,0:2,1  simplex:-1,-1:1,-1:-1,1  polygon:X,Y:X,Y:...  polytope:X,Y,Z:...  ellipse:CX,CY:A,B  "
        "annulus:CX,CY,INNER,OUTER  edge:X,Y:X,Y",
    },
    "--dimension": {"metavar": "N", "type": whole_number(1, limits.MAX_DIMENSION)},
    "--radius": {"metavar": "R", "help": "each point of FILE is the centre of a ball of this radius"},
    "--family": {"metavar": "FAMILY"},
    "--symmetric": {
        "action": "store_true",
        "help": "symmetric nodes on a triangle or a tetrahedron, for finite elements",
    },
    "--integrals": {"action": "store_true"},
    "--digits": {
        "metavar": "K",
        "type": whole_number(1, limits.MAX_DIGITS),
        "default": 8,
        "help": "enclose the Lebesgue constant to K digits: upper - lower <= lower / 10^K (default: %(default)s)",
    },
    "--budget": {
        "metavar": "N",
        "type": whole_number(1, 10**12),
        "help": "stop the search after about N evaluations of the Lebesgue function, with wider bounds that still hold",
    },
    "--seconds": {"metavar": "S", "type": _seconds},
    "--no-lebesgue": {"action": "store_true", "help": "give the verdict alone"},
    "--output": {
        "metavar": "OUT",
        "type": _configuration_path,
        "help": "save to a .json, .csv, .tsv, .txt, .dat or .xlsx file (default: JSON on standard output)",
    },
    "--json": {"action": "store_true", "help": "print the result as JSON"},
}

#: The options that say how to read FILE. Each is the keyword of `histosym.io.read` with the same name.
_READING: dict[str, dict[str, Any]] = {
    "columns": {
        "metavar": "LIST",
        "help": "what the columns hold: x,y,r or _,x,y,diameter,value or x=East,y=North,r=4 or rho,theta_deg",
    },
    "lines": {"metavar": "A:B", "help": "the table is these lines, from 1; 4:6,10:12 sets two ranges side by side"},
    "table": {"metavar": "K", "type": _table, "help": "which of several tables, from 1; or all, to join them"},
    "sheet": {"metavar": "NAME", "help": "the sheet of a workbook, by name or number"},
    "array": {"metavar": "NAMES", "help": "the array of an .npz or .mat file, or several to set side by side"},
    "transpose": {"action": "store_true", "help": "the file has one support a column"},
    "skip": {"metavar": "N", "type": whole_number(0, limits.MAX_LINES), "help": "the table starts after line N"},
    "decimal": {"choices": ("point", "comma"), "help": "the decimal mark"},
    "unit": {"metavar": "UNIT", "help": "convert columns in different units of length to this one, such as mm"},
    "encoding": {"metavar": "NAME", "help": "the code page of text that is not Unicode, such as cp1251"},
}


def add_shared(parser: argparse._ActionsContainer, *flags: str, **changes: Any) -> None:
    """Give a command, or a group of its options, these shared flags. ``changes`` are its own, such as a ``help``."""
    for flag in flags:
        parser.add_argument(flag, *["-o"] * (flag == "--output"), **_SHARED[flag] | changes)


def add_input_options(
    parser: argparse.ArgumentParser, *, required: bool = True, auto_degree: bool = False, radius: str | None = None
) -> None:
    """FILE, --degree, --space, --domain, --radius, and the options that settle how a file is read.

    With ``auto_degree``, ``args.degree`` may be "auto", which leaves the configuration as the file has it.
    ``radius`` is the help of --radius, for a command in which it says more than the size of the file's points.
    """
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs=None if required else "?",
        help="a JSON configuration, a text table, a workbook, or an .npy, .npz or .mat file; - is standard input",
    )
    default = "(default: the file's, or the one that the count of supports implies)"
    kind = _degree_or_auto if auto_degree else _SHARED["--degree"]["type"]
    add_shared(parser, "--degree", type=kind, help=f"the total degree{', or auto' * auto_degree} {default}")
    parser.add_argument(
        "--space",
        metavar="TEXT",
        help="another polynomial space: Q2 or Q3,1 (tensor product), S2 (serendipity), or span:1,x,y,x^2-y^2; "
        "or one of fields: P2^3, RT1, N1 or span:(1,0),(0,1),(-y,x)",
    )
    add_shared(parser, "--domain")
    add_shared(parser, "--radius", help=radius or _SHARED["--radius"]["help"])
    group = parser.add_argument_group("if a file can be read in more than one way")
    for name, declaration in _READING.items():
        group.add_argument(f"--{name}", **declaration)


def read_input(args: argparse.Namespace, **changes: Any) -> "Reading":
    """FILE as the options say to read it. ``changes`` are keywords of `histosym.io.read` that overrule them."""
    from histosym.io import read

    if args.file is None:
        raise InputError("a FILE is needed")
    if args.degree == "auto" and args.space is not None:
        raise InputError("--degree auto picks a total degree, so it does not go with --space")
    options = {name: getattr(args, name) for name in ("domain", "space", "radius", *_READING)}
    options["degree"] = None if args.degree == "auto" else args.degree
    options["symbol"] = getattr(args, "symbol", None) or getattr(args, "symbols", None)
    if "values" in args and args.data is None:  # one column has one role
        options["values"] = [name for name in (args.values, args.sigma if _names_column(args.sigma) else None) if name]
    return read(args.file, **options | changes)


def read_problem(args: argparse.Namespace) -> "Reading":
    """As `read_input`, for commands that need a degree: a count of supports that fits none is the file's fault."""
    reading = read_input(args)
    try:
        if args.degree != "auto":
            _ = reading.config.degree
    except InputError as error:
        for warning in reading.warnings:  # one of them may explain the count
            error.add_note(f"warning: {warning}")
        raise reworded(error, f"{reading.source}: {error}") from None
    return reading


def read_budget(args: argparse.Namespace) -> int:
    from histosym.lebesgue.proof.constant import DEFAULT_BUDGET

    return int(args.budget or DEFAULT_BUDGET)


def read_domain(args: argparse.Namespace, dimension: int | None = None) -> "Shape | None":
    from histosym.geometry.domains import parse_domain

    if args.domain is None:
        return None
    with located("--domain"):
        return parse_domain(args.domain, dimension)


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


def accept_negative_values(parser: argparse.ArgumentParser) -> None:
    """Let values such as -0.5,0 and -x^2 follow an option, which argparse would take for options. Call it last."""
    parser._negative_number_matcher = re.compile(r"-[^-]")


def describe(config: "Configuration") -> str:
    """The supports in a few words."""
    from histosym.geometry import Ball
    from histosym.geometry.shapes import common_noun
    from histosym.wording import counted

    text = counted(len(config), common_noun(config.shapes, "support"))
    radii = sorted(Decimal(str(r.n(6))).normalize() for r in {s.radius for s in config.shapes if isinstance(s, Ball)})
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


class Source(NamedTuple):
    """What to fit. ``text`` says where it came from, and ``quantity`` is the name and unit of its column."""

    data: Any
    sigma: Any
    text: str
    quantity: str | None


def add_data_options(parser: argparse.ArgumentParser) -> None:
    add = (group := parser.add_argument_group("what to fit")).add_argument
    add("--values", metavar="COLUMN", help="the column of measured means, by name or number")
    add("--data", metavar="FILE", help="the values are in this other table, one a row, in the order of the supports")
    add_shared(group, "--integrals", help="the values are integrals (totals, counts), not means")
    add("--function", metavar="TEXT", help="a function to average over the supports, such as 'exp(x)*sin(x+y)'")
    add("--sigma", metavar="COLUMN", help="the standard deviations of the values: a column by name, or one number")


def has_data(args: argparse.Namespace) -> bool:
    return args.integrals or (args.values, args.data, args.function, args.sigma) != (None,) * 4


def read_data(args: argparse.Namespace, reading: "Reading") -> Source:
    from histosym.wording import file_name, quoted

    with located("--sigma"):
        sigma, remark = _sigma(args, reading)
    noun = "means" if all(datum.is_mean for datum in reading.config.data) else "stated data"
    if args.function is not None:
        if args.values is not None or args.data is not None or args.integrals:
            raise InputError("--function goes with none of --values, --data and --integrals")
        return Source(args.function, sigma, f"the {noun} of {quoted(args.function, 70)}{remark}", None)
    kind = ("as integrals" if args.integrals else f"as {noun} (--integrals if they are totals)") + remark
    if args.data is not None:
        with located("--data"):
            values = reading.aligned(_other_file(args, args.values, "--values"))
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
            + ". If a coordinate such as z is the datum, name it with --values" * (reading.config.dimension > 1)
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
    return checked_sigma(
        reading.aligned(column), len(reading.config)
    ), f", with the standard deviations in {quoted(args.sigma)}"


def _other_file(args: argparse.Namespace, column: str | None, option: str) -> tuple["sympy.Expr", ...]:
    """A column of numbers is read as a table of points on a line is."""
    if args.data == "-" == args.file:
        raise InputError("standard input cannot carry both FILE and --data")
    columns = "x" if column is None else f"x={column}"
    line = load_other(args.data, args, f"name the column with {option}", columns=columns, domain="interval")
    return tuple(support.centroid[0] for support in line)


def load_other(path: str, args: argparse.Namespace, naming: str, **options: Any) -> "Configuration":
    """A file other than FILE, which the options for reading do not reach. ``naming`` replaces a hint at --columns."""
    from histosym.io import read

    try:
        reading = read(path, decimal=args.decimal, **options)
    except InputError as error:
        cause = str(error).replace("no column is named 'x'", "it has several columns")
        if "--columns" in cause:
            cause = re.sub(r"[:;.,] [^:;]*--columns.*", "", cause.replace("--columns: ", "")) + f"; {naming}"
        elif flag := _OF_FILE.search(cause):
            cause += f". But {flag[0]} applies to FILE alone: save this table by itself, as plain CSV"
        refusal = InputError(cause)
        for line in takewhile(lambda line: not line.lstrip().startswith("--"), getattr(error, "__notes__", ())):
            refusal.add_note(line)  # the first rows, without the syntax of --columns
        raise refusal from None
    for warning in reading.warnings:
        warn(f"{reading.source}: {warning}" + " (but these options apply to FILE alone)" * ("--" in warning))
    return reading.config
