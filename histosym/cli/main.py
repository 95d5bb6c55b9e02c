"""The entry point: finds the command, runs it, and turns errors into exit codes.

A command is a module here with ``configure(parser)`` and ``run(args) -> int``. It imports the library inside
``run``, so that help loads nothing heavy. If it saves anything but ``args.output``, it has ``outputs(args)`` too.
"""

import argparse
import errno
import os
import sys
import traceback
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout, suppress
from importlib import import_module
from typing import NoReturn

from histosym import __version__
from histosym.cli.terminal import Outlet, say
from histosym.errors import InputError, OutputError, UndecidedError
from histosym.wording import printable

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
    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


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
            command.set_defaults(run=module.run, outputs=getattr(module, "outputs", _output))
    return parser


def _output(args: argparse.Namespace) -> list[str | None]:
    return [getattr(args, "output", None)]


def main(argv: Sequence[str] | None = None) -> int:
    """Codes 0 and 1 mean a result that was reached and delivered. Python's own code for a crash would be 1."""
    out, err = Outlet(sys.stdout, 1, vital=True), Outlet(sys.stderr, 2, vital=False)
    with redirect_stdout(out), redirect_stderr(err):
        try:
            code = _run(list(sys.argv[1:] if argv is None else argv), out)
            out.flush()
            err.flush()
            if failure := out.failure or (err.failure if code in (0, 1) else None):
                raise failure
        except (Exception, KeyboardInterrupt) as error:
            out.settle()
            code, message = _explained(error, lost=error in (out.failure, err.failure))
            if message:
                say(f"histosym: {message}", *getattr(error, "__notes__", ()), aside=True)
        err.settle()
    return code


def _run(arguments: list[str], out: Outlet) -> int:
    """A command that has a file to save goes on when standard output fails. Any other stops there."""
    try:
        args = _parser(arguments).parse_args(arguments)
        out.vital = not any(map(_is_file, args.outputs(args)))
        if out.vital and out.was_closed:
            raise OutputError("the output cannot be written: standard output is closed")
        return int(args.run(args))
    except SystemExit as stop:
        return int(stop.code or 0)


def _is_file(output: str | None) -> bool:
    """Whether it names something other than standard output."""
    if output is None or output == "-":
        return False
    from histosym.io.atomic import is_standard_output

    with suppress(OSError, ValueError):
        return not is_standard_output(os.stat(output))
    return True


def _explained(error: BaseException, lost: bool) -> tuple[int, str]:
    """The exit code and the message. ``lost`` says that the error is the failure of a standard stream."""
    match error:
        case InputError():
            return 4 if isinstance(error, OutputError) else 2, f"error: {error}"
        case UndecidedError():
            return 3, f"undecided: {error}"
        case MemoryError():
            return 3, "undecided: the machine ran out of memory"
        case KeyboardInterrupt():
            return 130, "interrupted"
        case BrokenPipeError():
            return 141, ""
    if os.environ.get("HISTOSYM_TRACEBACK"):
        traceback.print_exception(error)
    if lost or (isinstance(error, OSError) and error.errno in _WRITE_FAILURES):
        return 4, f"error: the output cannot be written: {getattr(error, 'strerror', None) or error}"
    cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
    return 4, f"internal error, and no result: {cause} (HISTOSYM_TRACEBACK=1 shows where)"
