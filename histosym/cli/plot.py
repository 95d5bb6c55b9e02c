"""histosym plot: a configuration over its Lebesgue function, a witness's zero set, or a reconstruction."""

import argparse
import os
import sys
from pathlib import PurePath

from histosym.cli.options import (
    accept_negative_values,
    add_data_options,
    add_input_options,
    add_shared,
    fit_source,
    guard_output,
    has_data,
    read_data,
    read_input,
    whole_number,
)
from histosym.cli.terminal import print_json, progress_line, say, warn
from histosym.errors import InputError

_EXAMPLES = """\
examples:  histosym plot discs.json --output discs.png
           histosym plot discs.json --function '1/(25*(x^2+y^2)+1)' --output runge.pdf
           histosym plot balls.json --slice z=0.25 --output slice.svg

A singular configuration is drawn with the zero set of its witness."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    add_input_options(parser, auto_degree=True)
    add_data_options(parser)
    add = (group := parser.add_argument_group("the picture")).add_argument
    add_shared(group, "--output", type=str, help="a .png, .svg or .pdf file (default: a new NAME.png for FILE's NAME)")
    add("--show", choices=("supports", "fit", "error"), help="this panel alone; supports needs no degree")
    add("--slice", metavar="PLANE", help="in three dimensions, such as z=0.5 (default: through the maximiser)")
    add("--title", metavar="TEXT", help="in place of ours")
    add("--dpi", metavar="N", type=whole_number(20, 1200), default=150, help="dots an inch (default: %(default)s)")
    add_shared(parser, "--json")
    accept_negative_values(parser)


def outputs(args: argparse.Namespace) -> list[str]:
    return [_output(args)]


def run(args: argparse.Namespace) -> int:
    from histosym.fitting.solving import NotUnisolventError
    from histosym.plotting import plot
    from histosym.plotting.style import checked_format
    from histosym.report.warnings import input_warnings
    from histosym.wording import file_name

    output = _output(args)
    checked_format(output)
    guard_output(output, args.file, args.data)
    reading, fitted, quantity = read_input(args), None, None
    notes = list(reading.notes)
    with progress_line() as progress:
        if has_data(args) or args.show in ("fit", "error") or args.degree == "auto":
            source = read_data(args, reading)
            notes.append(f"Fitted to {source.text}.")
            try:
                fitted, quantity = fit_source(args, reading, source, progress), source.quantity
            except NotUnisolventError as error:
                say(f"histosym: {error}. Without data, plot draws the witness", aside=True)
                warn(*input_warnings(reading))
                return 1
        options = {"show": args.show, "slice": args.slice, "title": args.title, "dpi": args.dpi}
        subject = reading.config if fitted is None else fitted
        figure = plot(subject, output, labels=reading.axis_labels, quantity=quantity, progress=progress, **options)
    titles = [panel.get_title().replace("\n", ", ") for panel in figure.axes]
    warnings = input_warnings(reading) if fitted is None else input_warnings(reading, fitted.degree) + fitted.warnings
    if args.json:
        print_json({"output": output, "titles": titles, "notes": notes, "warnings": list(dict.fromkeys(warnings))})
    elif output != "-":
        say(*notes, *titles, f"saved in {file_name(output)}")
    warn(*warnings)
    return 0


def _output(args: argparse.Namespace) -> str:
    """A name that the user did not give never replaces a file."""
    if args.output == "-" and (args.json or sys.stdout.isatty()):
        raise InputError("--output - writes PNG data, so standard output must be a pipe or a file, without --json")
    if args.output is not None:
        return str(args.output)
    name = ("plot" if args.file == "-" else PurePath(args.file).stem) + ".png"
    if os.path.lexists(name):
        raise InputError(f"{name!r} exists already: name the picture with --output")
    return name
