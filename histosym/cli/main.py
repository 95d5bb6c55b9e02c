"""The entry point: finds the command, runs it, and turns errors into exit codes.

A command is a module here with ``configure(parser)`` and ``run(args) -> int``. It imports the library inside
``run``, so that help loads nothing heavy.
"""

import argparse
import errno
import os
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any, TextIO

from histosym import __version__
from histosym.cli.terminal import use_plain_signs
from histosym.errors import InputError, OutputError, UndecidedError

COMMANDS = {
    "certify": "decide unisolvence with a proof, and enclose the Lebesgue constant",
    "verify": "re-check a saved certificate",
    "explain": "say which theorem covers a configuration, hypothesis by hypothesis",
    "scan": "tabulate the verdict and the Lebesgue constant over the degrees",
    "sweep": "find every singular value of a symbol in a range, and tabulate the Lebesgue constant",
    "crosscheck": "set float64 estimates beside the mpmath reference and the enclosure",
    "det": "the exact Vandermonde determinant",
    "moment": "the exact mean or integral of a polynomial over a shape",
    "generate": "make a configuration from a family",
    "select": "choose Fekete or Leja supports among candidates",
    "optimize": "lower the Lebesgue constant by moving the centres",
    "fit": "reconstruct a polynomial from data or from a function",
    "plot": "draw a configuration, its Lebesgue function or a reconstruction",
}

_EPILOG = """\
start with:  histosym generate chebyshev-orbits --degree 7 --output discs.json
             histosym certify discs.json

exit codes:  0 unisolvent, or success; 1 not unisolvent, or a certificate that fails; 2 bad input; 3 undecided;
             4 an internal error, or output that cannot be written"""

_WRITE_FAILURES = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF}


class _Parser(argparse.ArgumentParser):
    def _print_message(self, message: str, file: Any = None) -> None:
        """argparse's own hides a failure to write."""
        print(message, end="", file=file or sys.stderr)


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    parser = _Parser(prog="histosym", description="Histopolation with proofs.", epilog=_EPILOG, formatter_class=layout)
    parser.add_argument("--version", action="version", version=f"histosym {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        description = summary[0].upper() + summary[1:] + "."
        command = commands.add_parser(
            name, help=summary, description=description, formatter_class=layout, allow_abbrev=False
        )
        if name in arguments[:1]:
            module = import_module(f"histosym.cli.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Codes 0 and 1 mean a result that was reached and delivered. Python's own code for a crash would be 1."""
    try:
        code = _run(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
        return code
    except OutputError as error:
        return _fail(f"error: {error}", 4)
    except InputError as error:
        return _fail(f"error: {error}", 2)
    except UndecidedError as error:
        return _fail(f"undecided: {error}", 3)
    except MemoryError:
        return _fail("undecided: the machine ran out of memory", 3)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except BrokenPipeError:
        _settle(sys.stdout)
        return 141
    except Exception as error:
        if os.environ.get("HISTOSYM_TRACEBACK"):
            traceback.print_exc()
        if isinstance(error, OSError) and error.errno in _WRITE_FAILURES:
            return _fail(f"error: the output cannot be written: {error.strerror}", 4)
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
        return _fail(f"internal error, and no result: {cause} (HISTOSYM_TRACEBACK=1 shows where)", 4)


def _run(arguments: list[str]) -> int:
    if sys.stdout is None:
        raise OutputError("the output cannot be written: standard output is closed")
    use_plain_signs()
    try:
        args = _parser(arguments).parse_args(arguments)
        return int(args.run(args))
    except SystemExit as stop:
        return int(stop.code or 0)


def _fail(message: str, code: int) -> int:
    _settle(sys.stdout)
    with suppress(OSError):
        print(f"histosym: {message}", file=sys.stderr)
    _settle(sys.stderr)
    return code


def _settle(stream: TextIO | None) -> None:
    """Deliver what is buffered, or drop it: Python would try again on its way out, and change the exit code."""
    try:
        if stream is not None:
            stream.flush()
    except OSError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # type: ignore[union-attr]
