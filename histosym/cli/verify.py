"""histosym verify: re-check a saved certificate."""

import argparse
import dataclasses
import sys
from decimal import Decimal

from histosym.cli.options import add_shared, whole_number
from histosym.cli.terminal import print_json, progress_line

_EPILOG = """\
examples:    histosym certify discs.csv --certificate proof.json
             histosym verify proof.json
             histosym verify --print-checker > check.py && python check.py proof.json

exit codes:  0 the proof holds, whichever verdict it proves; 1 it fails; 2 it is malformed; 3 past the work limit"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EPILOG
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument(
        "certificate", metavar="CERTIFICATE", nargs="?", help="a file saved by certify; - is standard input"
    )
    task.add_argument(
        "--print-checker",
        action="store_true",
        help="print the one file that checks bounds on Λ with python-flint alone",
    )
    add_shared(
        parser,
        "--seconds",
        type=whole_number(1, 10**7),
        default=600,
        help="give up after about this much processor time (default: %(default)s)",
    )
    add_shared(parser, "--json")


def run(args: argparse.Namespace) -> int:
    if args.print_checker:
        from histosym.checker import source

        sys.stdout.write(source())
        return 0
    from histosym.certificates import verify

    with progress_line() as progress:
        result = verify(args.certificate, seconds=args.seconds, progress=progress)
    if args.json:
        print_json({key: str(x) if isinstance(x, Decimal) else x for key, x in dataclasses.asdict(result).items()})
    else:
        print(result)
    return 0 if result.valid else 1
