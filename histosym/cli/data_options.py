"""The options that say what to fit, which fit, scan and plot share."""

import argparse
import re
from typing import TYPE_CHECKING, Any, NamedTuple

from histosym.errors import InputError, located

if TYPE_CHECKING:
    import sympy

    from histosym.fitting import Histopolant
    from histosym.geometry import Configuration
    from histosym.io import Reading
    from histosym.progress import Progress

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
    from histosym.io.wording import file_name
    from histosym.wording import quoted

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
    from histosym.fitting.reconstruction import reconstruct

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
    from histosym.spaces.weights import checked_sigma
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
