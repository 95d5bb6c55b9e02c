"""histosym crosscheck: float64 estimates beside the mpmath reference and the enclosure."""

import argparse
import sys

from histosym import limits
from histosym.cli.certify import EXIT_CODES, print_lines
from histosym.cli.options import add_input_options, add_shared, read_budget, read_problem, whole_number
from histosym.cli.terminal import print_json, progress_line, warn

_EXAMPLES = """\
examples:  histosym crosscheck discs.json
           histosym crosscheck discs.json --digits 40 --samples 100000

Exit codes: 0 the reference is inside the enclosure; 1 it is outside, or the supports are not unisolvent;
2 bad input; 3 undecided."""
_LEGEND = """
The estimates are float64 and prove nothing. Their errors are relative to the reference: sampling is the error
that exact arithmetic would make on the same sample, and rounding is what float64 adds to it."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    add_input_options(parser)
    add_shared(parser, "--digits", "--budget")
    parser.add_argument(
        "--samples",
        metavar="N",
        type=whole_number(1, 10 * limits.MAX_SUPPORTS),
        help="estimate on about N points, and on as many small supports up to 1000 (default: 8 a degree on each axis)",
    )
    add_shared(parser, "--json")


def run(args: argparse.Namespace) -> int:
    from histosym.assembly.floats import require_domain
    from histosym.lebesgue.crosscheck import crosscheck
    from histosym.report import Report
    from histosym.report.warnings import input_warnings
    from histosym.unisolvence.verdict import certify

    reading, result = read_problem(args), None
    config = reading.config
    require_domain(config)
    with progress_line() as progress:
        report = Report(
            config, certify(config, progress=progress), notes=reading.notes, warnings=input_warnings(reading)
        )
        if not args.json:
            print_lines(report.verdict_lines())
        if report.verdict:
            result = crosscheck(config, args.digits, samples=args.samples, budget=read_budget(args), progress=progress)
    if args.json:
        empty: dict[str, object] = {"consistent": None, "reference": None, "estimates": [], "estimates_note": None}
        print_json(report.to_json() | (result.to_json() if result else empty))
    elif result:
        print(f"{result}\n{_LEGEND}" if result.comparisons else result)
    warn(*report.warnings)
    if result and not result.consistent:
        print(
            f"histosym: CROSS-CHECK FAILED: the reference {result.reference.value} is outside the enclosure "
            f"{result.enclosure}. This is a bug in histosym: trust neither value, and please report it with this input",
            file=sys.stderr,
        )
        return 1
    return EXIT_CODES[report.verdict.verdict]
