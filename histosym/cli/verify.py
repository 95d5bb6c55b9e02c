"""histosym verify: re-check a saved certificate."""

import argparse
import dataclasses

from histosym.cli.options import add_json_option, whole_number
from histosym.cli.terminal import print_json
from histosym.errors import located

_EPILOG = """\
example:     histosym certify discs.csv --certificate proof.json
             histosym verify proof.json

exit codes:  0 the proof holds, whichever verdict it proves; 1 it fails; 2 it is malformed; 3 past the work limit"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EPILOG
    parser.add_argument("certificate", metavar="CERTIFICATE", help="a file saved by certify; - is standard input")
    parser.add_argument(
        "--seconds",
        metavar="S",
        type=whole_number(1, 10**7),
        default=600,
        help="give up after about this much processor time (default: %(default)s)",
    )
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    from histosym.checker import verify
    from histosym.io.documents import read_json
    from histosym.io.wording import file_name

    certificate = read_json(args.certificate)
    with located(file_name(args.certificate)):
        result = verify(certificate, seconds=args.seconds)
    if args.json:
        print_json(dataclasses.asdict(result))
    else:
        print(result)
    return 0 if result.valid else 1
