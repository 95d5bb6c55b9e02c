"""histosym certify: the verdict with its proof, and an enclosure of the Lebesgue constant."""

import argparse
import json
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from histosym.cli.options import add_digits_option, add_input_options, add_json_option, read_problem, whole_number
from histosym.cli.terminal import print_json, progress_line, warn
from histosym.errors import InputError, UndecidedError

if TYPE_CHECKING:
    from histosym.progress import Progress
    from histosym.report import Report

EXIT_CODES = {"unisolvent": 0, "not_unisolvent": 1, "undecided": 3}
_EXAMPLES = """\
examples:  histosym certify discs.csv
           histosym certify discs.json --digits 30 --certificate proof.json
           histosym certify wafer.csv --domain disc:0,0,150 --degree 5     (least squares)

The exit code is the verdict's: 0 unisolvent, 1 not unisolvent, 3 undecided; 2 is bad input."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    add_input_options(parser)
    parser.add_argument("--certificate", metavar="OUT", help="save the proof of the verdict, for histosym verify")
    add_lebesgue_options(parser)
    add_json_option(parser)


def add_lebesgue_options(parser: argparse.ArgumentParser) -> None:
    add_digits_option(parser)
    add_budget_option(parser)
    parser.add_argument("--no-lebesgue", action="store_true", help="give the verdict alone")


def add_budget_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--budget",
        metavar="N",
        type=whole_number(1, 10**12),
        help="stop the search after about N evaluations of the Lebesgue function, with wider bounds that still hold",
    )


def read_budget(args: argparse.Namespace) -> int:
    from histosym.lebesgue.proof.constant import DEFAULT_BUDGET

    return int(args.budget or DEFAULT_BUDGET)


def run(args: argparse.Namespace) -> int:
    from histosym.report.certification import report_stages

    if args.certificate is not None:
        _check_certificate_path(args.certificate, args.file)
    reading, failure = read_problem(args), None
    with progress_line() as progress:
        stages = report_stages(reading, args.digits, not args.no_lebesgue, read_budget(args), progress)
        report = next(stages)
        try:
            if not args.json:
                print_lines(report.verdict_lines())
            failure = _save_certificate(report, args, progress)
            for stage in stages:
                report = stage
        except KeyboardInterrupt as interruption:
            failure = interruption
            report = report if report.lebesgue else replace(report, lebesgue_note="interrupted")
    if args.json:
        print_json(report.to_json())
    elif not args.no_lebesgue:
        print_lines(report.lebesgue_lines())
    sys.stdout.flush()
    for warning in report.warnings:
        if args.json or not warning.endswith(f": {report.lebesgue_note}"):  # else the report has just said so
            warn(warning)
    if failure:
        raise failure
    return EXIT_CODES[report.verdict.verdict]


def _check_certificate_path(path: str, source: str) -> None:
    from histosym.io.atomic import require_writable

    if path == "-":
        raise InputError("--certificate needs the name of a file, as standard output carries the report")
    require_writable(path)
    if os.path.exists(path) and os.path.exists(source) and os.path.samefile(path, source):
        raise InputError("--certificate names the input file, which it would overwrite")


def _save_certificate(report: "Report", args: argparse.Namespace, progress: "Progress") -> BaseException | None:
    """Returns what went wrong, to be raised once the report is out."""
    if args.certificate is None:
        return None
    from histosym.io.atomic import write_atomically
    from histosym.io.wording import file_name
    from histosym.unisolvence.certificate import to_certificate

    if report.verdict.verdict == "undecided":
        return UndecidedError("no certificate was written, as nothing is proved")
    progress("writing the certificate")
    try:
        write_atomically(args.certificate, json.dumps(to_certificate(report.config, report.verdict), indent=1) + "\n")
    except (InputError, UndecidedError) as error:
        return type(error)(f"no certificate was written: {error}")
    if not args.json:
        print_lines([("", f"saved in {file_name(args.certificate)}, which histosym verify re-checks")])
    return None


def print_lines(lines: Iterable[tuple[str, str]]) -> None:
    """Headed lines, at once and over any progress line. On a terminal a long one continues under its own text."""
    from histosym.report.wording import as_text

    for line in as_text(list(lines)).splitlines():
        if sys.stdout.isatty():
            columns = max(shutil.get_terminal_size().columns - 1, 60)
            line = textwrap.fill(
                line, columns, subsequent_indent=" " * 10, break_on_hyphens=False, break_long_words=False
            )
        print_now(line)


def print_now(line: str) -> None:
    if sys.stderr.isatty():
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)
    print(line, flush=True)
