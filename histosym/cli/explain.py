"""histosym explain: which theorem covers a configuration, hypothesis by hypothesis."""

import argparse
import shutil
import sys
import textwrap
from typing import TYPE_CHECKING, Any

from histosym.cli.certify import EXIT_CODES
from histosym.cli.options import add_input_options, add_shared, read_problem
from histosym.cli.terminal import print_json, progress_line, warn
from histosym.errors import InputError, UndecidedError
from histosym.wording import printable, split_at_commas

if TYPE_CHECKING:
    from histosym.configuration import Configuration
    from histosym.progress import Progress

_EXAMPLES = """\
examples:  histosym explain discs.json
           histosym explain discs.json --variety "x^2 + y^2 - 1/4" --variety "y - 1/10"
           histosym explain discs.json --operator-norm --tolerance

A hypothesis that fails says nothing about unisolvence. The exit code is that of the verdict on the last lines."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    add_input_options(parser)
    add = parser.add_argument
    add("--center", metavar="X,Y", help="the common centre of the rings, as in --center=-1,2 (default: search for it)")
    add(
        "--variety",
        metavar="POLYNOMIAL",
        action="append",
        help="a polynomial in x, y, z on whose zeros centroids lie; repeat it, in order (default: search for lines)",
    )
    add("--operator-norm", action="store_true", help="enclose the operator norm, which overlaps can bring below Λ")
    add("--tolerance", action="store_true", help="prove how far each support may be moved with unisolvence kept")
    add_shared(parser, "--digits", "--json")


def run(args: argparse.Namespace) -> int:
    from histosym.report.warnings import input_warnings
    from histosym.theorems import explain

    reading = read_problem(args)
    config, code = reading.config, 0
    center = None if args.center is None else split_at_commas(args.center)
    extras: dict[str, Any] = {"operator_norm": None, "lebesgue": None, "placement_tolerance": None}
    lines, warnings = [], list(input_warnings(reading))
    with progress_line() as progress:
        explanation = explain(config, center=center, varieties=args.variety, progress=progress)
        for wanted, name, compute in (
            (args.operator_norm, "operator norm", _operator_norm),
            (args.tolerance, "placement tolerance", _tolerance),
        ):
            if wanted and explanation.verdict != "unisolvent":
                warnings.append(f"no {name}: the supports are not proved unisolvent")
            elif wanted:
                try:
                    lines += compute(config, args.digits, extras, progress)
                except (InputError, UndecidedError) as error:  # the explanation is still worth printing
                    warnings.append(f"no {name}: {error}")
                    code = 2 if isinstance(error, InputError) else 3
    if args.json:
        print_json(explanation.to_json() | extras | {"notes": list(reading.notes), "warnings": warnings})
    else:
        for line in [*reading.notes, *str(explanation).splitlines(), *lines]:
            print(_wrapped(printable(line)))
    warn(*warnings)
    return code or EXIT_CODES[explanation.verdict]


def _operator_norm(config: "Configuration", digits: int, extras: dict[str, Any], progress: "Progress") -> list[str]:
    from histosym.geometry.relations import overlapping_pairs
    from histosym.lebesgue.proof.constant import lebesgue_constant
    from histosym.theorems import operator_norm

    norm = constant = operator_norm(config, digits, progress=progress)
    if overlapping_pairs(config.shapes, limit=1):
        constant = lebesgue_constant(config, digits, progress=progress)
    extras.update(operator_norm=norm.to_json(), lebesgue=constant.to_json())
    where = f"on {'the assumed domain ' * config.domain_assumed}{config.domain}"
    return [
        f"{name} lies in [{found.lower}, {found.upper}] {where}."
        + " The work budget ran out, so this is wider than asked." * (not found.converged)
        for name, found in (("Operator norm: ‖Π‖", norm), ("Lebesgue constant: Λ", constant))
    ]


def _tolerance(config: "Configuration", digits: int, extras: dict[str, Any], progress: "Progress") -> list[str]:
    from histosym.theorems import placement_tolerance

    tolerance = placement_tolerance(config, progress=progress)
    extras.update(placement_tolerance=str(tolerance))
    reach = f"up to {tolerance:g}" if tolerance.is_finite() else "any distance"
    return [f"Placement tolerance: the supports stay unisolvent if each is moved by {reach}."]


def _wrapped(line: str) -> str:
    """On a terminal, a long line continues under its own text."""
    if not sys.stdout.isatty():
        return line
    indent = " " * (25 if line.startswith(("  hypothesis", "  criterion")) else 2)
    return textwrap.fill(
        line, max(shutil.get_terminal_size().columns, 60), subsequent_indent=indent, break_on_hyphens=False
    )
