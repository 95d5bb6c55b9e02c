"""histosym sweep: every singular value of a symbol in a range, and the Lebesgue constant along it."""

import argparse
import json
import os
from collections.abc import Iterator
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from histosym.cli import generate
from histosym.cli.certify import print_lines, print_now
from histosym.cli.options import (
    accept_negative_values,
    add_input_options,
    add_shared,
    guard_output,
    read_budget,
    read_problem,
    whole_number,
)
from histosym.cli.terminal import print_json, progress_line, warn
from histosym.errors import InputError, located
from histosym.wording import choices, listed, quoted, split_at_commas

if TYPE_CHECKING:
    from histosym.configuration import Configuration
    from histosym.sweeps import Sweep
    from histosym.sweeps.run import Family

_PICTURES = (".png", ".svg", ".pdf")
_EXAMPLES = """\
examples:  histosym sweep discs.json --symbol r --range 1/1000:1 --steps 40 --output discs.png
           histosym sweep --family chebyshev-orbits --symbol degree --range 1:15 --output table.tex
           histosym sweep --family chebyshev-orbits --degree 7 --symbol radius --range 0:max
           histosym sweep --family orbits --degree 4 --radius 0.02,r,0.02 --symbol r --range 0:1

The exit code is 0 if the whole range was decided, whatever was found, and 3 if not. Ctrl-C keeps the rows so far."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    radius = f"of a ball about each point of FILE, which may be the symbol. For a family: {generate.RADIUS_HELP}"
    add_input_options(parser, required=False, radius=radius)
    add = parser.add_argument
    add("--symbol", metavar="NAME", required=True, help="the name in FILE's numbers; for a family, degree or radius")
    add("--range", metavar="LOW:HIGH", required=True, help="the closed range; a family's radius may end at max")
    add("--steps", metavar="K", type=whole_number(0, 10_000), help="tabulate Λ at K values (default: 11)")
    add_shared(
        parser,
        "--output",
        type=str,
        action="append",
        default=[],
        help="save a table (.csv, .xlsx, .tex), a picture (.png, .svg, .pdf) or the .json; may be repeated",
    )
    add_shared(parser, "--digits", "--budget", "--json")
    add_shared(parser, "--family", help="in place of FILE: a family of histosym generate, with its options")
    generate.add_family_options(parser)
    accept_negative_values(parser)


def outputs(args: argparse.Namespace) -> list[str]:
    return list(args.output)


def run(args: argparse.Namespace) -> int:
    from histosym.report.warnings import input_warnings
    from histosym.sweeps.run import sweep_stages

    _check_arguments(args)
    source: Configuration | Family
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    if args.family is None:
        reading = read_problem(args)
        source, span, notes, warnings = reading.config, args.range, reading.notes, input_warnings(reading)
    else:
        source, span = _of_family(args)
    interruption = None
    with progress_line() as progress:
        stages = sweep_stages(source, args.symbol, span, args.steps, args.digits, read_budget(args), progress)
        stages = stages if args.json else _printed(stages, notes)
        result = next(stages)
        try:
            for stage in stages:
                result = stage
        except KeyboardInterrupt as error:
            interruption = error
    if args.json:
        print_json(result.to_json() | {"notes": list(notes), "warnings": list(warnings)})
    warn(*warnings)
    for path in args.output:
        _save(result, path)
    if interruption:
        raise interruption
    return 0 if result.decided else 3


def _check_arguments(args: argparse.Namespace) -> None:
    from histosym.io.atomic import require_writable
    from histosym.io.saving import TABLE_SUFFIXES
    from histosym.report.sweep_tables import COLUMNS

    if (args.file is None) == (args.family is None):
        raise InputError("a sweep takes a FILE, or --family in its place")
    if args.family is not None and args.family not in generate.FAMILIES:
        raise InputError(f"there is no family {quoted(args.family)}: {choices(args.family, generate.FAMILIES)}")
    generate.add_family_options(family_parser := argparse.ArgumentParser())
    for option in vars(family_parser.parse_args([])) if args.family is None else ():
        if getattr(args, option) is not None:
            raise InputError(f"--{option.replace('_', '-')} goes with --family, not with a FILE")
    known = (*TABLE_SUFFIXES, ".tex", ".json", *_PICTURES)
    for path in args.output:
        if PurePath(path).suffix.lower() not in known:
            raise InputError(f"cannot write {quoted(path, 80)}: a sweep is saved as {listed(known, 'or', most=12)}")
        if _is_own_latex(path):
            require_writable(path)
        else:
            guard_output(path, args.file, args.nodes, own=(args.symbol, *COLUMNS))


def _is_own_latex(path: str) -> bool:
    from histosym.report.sweep_tables import LATEX_MARK

    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with open(path, "rb") as file:
        return file.read(len(LATEX_MARK)) == LATEX_MARK.encode()


def _of_family(args: argparse.Namespace) -> tuple["Configuration | Family", Any]:
    """The family as a function of its degree, or its member with the symbol in the radius; and the range."""
    import sympy

    from histosym.numbers.parser import parse

    def member(**options: Any) -> "Configuration":
        config = generate.build(argparse.Namespace(**vars(args) | options))
        return config if args.space is None else config.with_space(args.space)

    if args.symbol == "degree":
        if args.degree is not None:
            raise InputError("--range gives the degrees, so --degree has no place")
        return member, args.range
    if args.radius is None and args.symbol != "radius":
        raise InputError("the symbol of a family is degree, radius, or a name that --radius holds")
    with located("--radius"):
        radii = [parse(text, sympy.Symbol) for text in split_at_commas(args.radius or "radius")]
    span: list[Any] = args.range.split(":")
    if span[-1].strip() == "max":
        span[-1] = min(getattr(support, "radius", 0) for support in member(radius="max"))
    return member(radius=radii if len(radii) > 1 else radii[0]), span if len(span) == 2 else args.range


def _printed(stages: Iterator["Sweep"], notes: tuple[str, ...]) -> Iterator["Sweep"]:
    """Each result is printed as soon as it is known. Over the degrees, the summary rests on the rows."""
    shown = 0
    for number, result in enumerate(stages):
        if not number and not result.is_discrete:
            print_lines([*(("" if i else "read", note) for i, note in enumerate(notes)), *result.summary_lines()])
        for row in result.rows[shown:]:
            header = "\n" * (not result.is_discrete) + result.header + "\n"
            print_now(header * (not shown) + str(row))
            shown += 1
        yield result
    if result.is_discrete:
        print()
        print_lines(result.summary_lines())


def _save(result: "Sweep", path: str) -> None:
    from histosym.io.atomic import write_atomically
    from histosym.io.saving import write_table
    from histosym.report.sweep_tables import COLUMNS, to_latex, to_rows

    suffix = PurePath(path).suffix.lower()
    if suffix in _PICTURES:
        from histosym.plotting.style import save
        from histosym.plotting.sweeps import sweep_picture

        save(sweep_picture(result), path, 150)
    elif suffix == ".json":
        write_atomically(path, json.dumps(result.to_json(), indent=2) + "\n")
    elif suffix == ".tex":
        write_atomically(path, to_latex(result))
    else:
        write_table(path, (result.symbol, *COLUMNS), to_rows(result))
