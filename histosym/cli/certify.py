"""histosym certify: the verdict with its proof, and an enclosure of the Lebesgue constant."""

import argparse
import json
import shutil
import sys
import textwrap
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING

from histosym.cli.options import (
    add_input_options,
    add_shared,
    guard_output,
    read_budget,
    read_problem,
)
from histosym.cli.terminal import print_json, progress_line, rewrite_line, warn
from histosym.errors import InputError, UndecidedError
from histosym.wording import printable

if TYPE_CHECKING:
    from histosym.progress import Progress
    from histosym.report import Report

EXIT_CODES = {"unisolvent": 0, "not_unisolvent": 1, "undecided": 3}
_FEWER_DIGITS = "its short checker affords fewer digits on a ridge of λ, where λ is constant, and in a large problem"
_EXAMPLES = """\
examples:  histosym certify discs.csv
           histosym certify discs.json --digits 30 --certificate proof.json
           histosym certify wafer.csv --domain disc:0,0,150 --degree 5     (least squares)

The exit code is the verdict's: 0 unisolvent, 1 not unisolvent, 3 undecided; 2 is bad input."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    add_input_options(parser)
    parser.add_argument(
        "--certificate", metavar="OUT", help="save the verdict and the bounds on Λ, for histosym verify"
    )
    add_shared(parser, "--digits", "--budget", "--no-lebesgue")
    add_shared(
        parser,
        "--seconds",
        help="stop the search after about S seconds and print the bounds proved so far, as Ctrl-C does",
    )
    add_shared(parser, "--json")


def outputs(args: argparse.Namespace) -> list[str | None]:
    return [args.certificate]


def run(args: argparse.Namespace) -> int:
    from histosym.report.certification import report_stages

    if args.certificate == "-":
        raise InputError("--certificate needs the name of a file, as standard output carries the report")
    guard_output(args.certificate, args.file, option="--certificate")
    reading = read_problem(args)
    failure: BaseException | None = None
    with progress_line() as progress:
        stages = report_stages(reading, args.digits, not args.no_lebesgue, read_budget(args), progress, args.seconds)
        report = next(stages)
        try:
            if not args.json:
                print_lines(report.verdict_lines())
            for stage in stages:
                report = stage
        except KeyboardInterrupt as interruption:
            failure = interruption
            report = report if report.lebesgue else replace(report, lebesgue_note="interrupted")
        if not (args.json or args.no_lebesgue):
            print_lines(report.lebesgue_lines())
        if args.certificate is not None:
            report, failure = _save_certificate(report, args, progress, failure)
    if args.json:
        print_json(report.to_json())
    sys.stdout.flush()
    for warning in report.warnings:
        if args.json or not warning.endswith(f": {report.lebesgue_note}"):  # else the report has just said so
            warn(warning)
    if failure:
        raise failure
    return EXIT_CODES[report.verdict.verdict]


def _save_certificate(
    report: "Report", args: argparse.Namespace, progress: "Progress", failure: BaseException | None
) -> tuple["Report", BaseException | None]:
    """Gives the report with its new warnings, and what went wrong, to be raised once the report is out."""
    from histosym.certificates import to_certificate
    from histosym.io.atomic import write_atomically
    from histosym.wording import file_name

    if report.verdict.verdict == "undecided":
        return report, failure or UndecidedError("no certificate was written, as nothing is proved")
    progress("writing the certificate")
    certificate, warning, found = None, None, report.lebesgue
    if found:
        try:
            if isinstance(failure, KeyboardInterrupt):
                raise failure
            certificate = to_certificate(report.config, report.verdict, found, seconds=args.seconds, progress=progress)
        except KeyboardInterrupt as interruption:
            failure, warning = interruption, "the certificate holds the verdict alone: interrupted"
        except (InputError, UndecidedError) as error:
            warning = f"the certificate holds the verdict alone: {error}"
    try:
        certificate = certificate or to_certificate(report.config, report.verdict)
        write_atomically(args.certificate, json.dumps(certificate, indent=1) + "\n")
    except (InputError, UndecidedError) as error:
        return report, failure or type(error)(f"no certificate was written: {error}")
    contents = "the verdict"
    if found and (bounds := certificate.get("lebesgue")):
        stated = f"{bounds['lower']} ≤ Λ ≤ {bounds['upper']}"
        contents += f" and the wider bounds {stated}" if bounds["widened"] else " and these bounds"
        wider = replace(found, lower=Decimal(bounds["lower"]), upper=Decimal(bounds["upper"]))
        if wider.proved_digits < min(found.proved_digits, args.digits):
            warning = f"the certificate states wider bounds than the report, {stated}: {_FEWER_DIGITS}"
    if not args.json:
        print_lines([("saved", f"{contents} in {file_name(args.certificate)}, which histosym verify re-checks")])
    return replace(report, warnings=(*report.warnings, warning)) if warning else report, failure


def print_lines(lines: Iterable[tuple[str, str]]) -> None:
    """Headed lines, at once and over any progress line. On a terminal a long one continues under its own text."""
    from histosym.report.tables import as_text

    for line in as_text([(heading, printable(text)) for heading, text in lines]).splitlines():
        if sys.stdout.isatty():
            columns = max(shutil.get_terminal_size().columns - 1, 60)
            line = textwrap.fill(
                line, columns, subsequent_indent=" " * 10, break_on_hyphens=False, break_long_words=False
            )
        print_now(line)


def print_now(line: str) -> None:
    rewrite_line()
    print(line, flush=True)
