"""histosym select: Fekete or Leja supports, from a grid in a domain or from the candidates in a file."""

import argparse
import sys
import textwrap
from dataclasses import replace

from histosym import limits
from histosym.cli.options import (
    add_input_options,
    add_shared,
    describe,
    guard_output,
    note,
    read_domain,
    read_input,
    warn_about_placement,
    whole_number,
    write_configuration,
)
from histosym.cli.terminal import progress_line, warn
from histosym.errors import InputError

_EXAMPLES = """\
examples:  histosym select --degree 10 --domain polygon:0,0:2,0:2,1:1,1:1,2:0,2 --output layout.csv
           histosym select sites.csv --degree 5 --method leja --output chosen.csv

The choice is greedy and in float64; the chosen supports are then proved unisolvent, or the exit code is 1 or 3."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    radius = (
        "of a ball about each point of FILE or of the grid (default: the grid's are disjoint and inside the domain)"
    )
    add_input_options(parser, required=False, radius=radius)
    parser.add_argument(
        "--method",
        choices=("fekete", "leja"),
        default="fekete",
        help="pivoted QR, which gives the smaller Lebesgue constant as a rule, or pivoted LU, whose first supports "
        "serve the lower degrees too (default: %(default)s)",
    )
    group = parser.add_argument_group("without FILE, the candidates are a grid in --domain (default: disc)")
    add = group.add_argument
    add("--grid", choices=("uniform", "clustered"), help="default: uniform, unless that is too coarse for the degree")
    add("--count", metavar="M", type=whole_number(1, limits.MAX_SUPPORTS), help="about how many (default: 8000)")
    add_shared(group, "--dimension", help="of a ball, cube or simplex")
    add_shared(parser, "--output", "--json")


def run(args: argparse.Namespace) -> int:
    from histosym.design.placement import total_degree
    from histosym.design.selection import select
    from histosym.geometry import Ball
    from histosym.report.warnings import input_warnings
    from histosym.unisolvence.verdict import certify

    guard_output(args.output, args.file)
    own = {"radius": args.radius if args.file is None else None, "grid": args.grid, "count": args.count}
    if args.file is None and args.degree is None and args.space is None:
        raise InputError("select needs --degree")
    if args.file is not None and any(value is not None for value in (*own.values(), args.dimension)):
        raise InputError("--grid, --count and --dimension describe our own grid, so they do not go with FILE")
    reading = None if args.file is None else read_input(args)
    among = reading.config if reading else read_domain(args, args.dimension) or Ball([0] * (args.dimension or 2), 1)
    degree = args.degree if reading else total_degree(args.space, args.degree, among.dimension, "select without FILE")
    with progress_line() as progress:
        selection = select(among, degree, method=args.method, progress=progress, **own)
        verdict = certify(selection.config, progress=progress)
    config = selection.config
    if not verdict:
        found = "are not unisolvent" if verdict.verdict == "not_unisolvent" else "could not be proved unisolvent"
        advice = "histosym scan shows which degrees they can carry" if reading else "try a larger --count"
        print(f"histosym: the best {len(config)} of these candidates {found}; {advice}", file=sys.stderr)
        warn(*(reading.warnings if reading else ()))
        return 1 if verdict.verdict == "not_unisolvent" else 3
    write_configuration(config, args)
    sys.stdout.flush()
    lines = [f"{selection}", f"{describe(config)}, proved unisolvent"]
    details = {"method": args.method, "degree": config.degree, "supports": len(config), "verdict": verdict.verdict}
    warnings: tuple[str, ...] = ()
    if reading:
        places = [reading.places[index] for index in selection.indices]
        lines += [*reading.notes, *textwrap.wrap(f"chosen, in order: {_places(places)}", 100, subsequent_indent="  ")]
        details |= {"rows": [index + 1 for index in selection.indices], "places": places, "notes": list(reading.notes)}
        # Candidates may overlap, so the warnings are about the chosen ones.
        warnings = input_warnings(replace(reading, config=config, places=tuple(places)))
    note(lines, args, details | {"candidates": selection.candidates, "warnings": list(warnings)})
    warn(*warnings)
    if not reading and args.radius not in (None, "max"):
        warn_about_placement(config)
    if reading and config.domain is None:
        warn("the file names no domain, so certify will need --domain for the Lebesgue constant")
    return 0


def _places(places: list[str]) -> str:
    """Such as "lines 7, 2, 30"."""
    words = {place.rpartition(" ")[0] for place in places}
    if len(words) > 1 or len(places) == 1:
        return ", ".join(places)
    return f"{words.pop()}s " + ", ".join(place.rpartition(" ")[2] for place in places)
