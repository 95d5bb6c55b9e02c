"""histosym optimize: lower the Lebesgue constant by moving the centres."""

import argparse
import json
import os
import re
from typing import TYPE_CHECKING

from histosym.cli import generate, options
from histosym.cli.terminal import print_json, progress_line, say, warn
from histosym.errors import InputError

if TYPE_CHECKING:
    from histosym.configuration import Configuration

_FAMILIES = [name for name in generate.FAMILIES if name != "translates"]
_EPILOG = """\
examples:
  histosym optimize --degree 8 -o nodes.json                  nodes on the unit disc
  histosym optimize --degree 5 --domain triangle --radius 0.02 --time 5m -o discs.json
  histosym optimize --degree 6 --domain tetrahedron --symmetric -o element.json
  histosym optimize sensors.csv --domain disc:0,0,150 -o better.csv
  histosym optimize --resume --time 1h -o nodes.json          go on from nodes.json

Without --starts and --time, the search makes 8 starts (or one a worker) within 60 seconds.
Ctrl-C saves the best layout so far, and exits with code 130."""


def _duration(text: str) -> float:
    match = re.fullmatch(r"([0-9]{1,9}\.?[0-9]*|\.[0-9]+) ?(s|m|min|h|)", text.strip())
    if not match or not float(match[1]):
        raise argparse.ArgumentTypeError(f"expected a time such as 90, 2.5s, 10m or 1h, not {text[:40]!r}")
    return float(match[1]) * {"m": 60, "min": 60, "h": 3600}.get(match[2], 1)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EPILOG
    options.add_input_options(
        parser, required=False, radius="the radius of every disc or ball (default: as in FILE, else 0 for points)"
    )
    add, whole = parser.add_argument, options.whole_number
    options.add_shared(parser, "--family", choices=_FAMILIES, help=f"start from a family: {', '.join(_FAMILIES)}")
    options.add_shared(parser, "--symmetric")
    add("--resume", action="store_true", help="start from OUT if it exists")
    options.add_shared(parser, "--output", "--digits", "--json")
    add = parser.add_argument_group("the search").add_argument
    add("--time", metavar="T", type=_duration, help="stop after about this long: seconds, or 10m, or 1h")
    add("--starts", metavar="K", type=whole(0, 10**9), help="how many independent starts; 0 only finishes the layout")
    add("--hops", metavar="K", type=whole(0, 10**9), default=6, help="end a start after K vain shakes (default: 6)")
    add("--seed", metavar="S", type=whole(0, 10**18 - 1), default=0, help="of the random numbers (default: 0)")
    add("--workers", metavar="K", type=whole(1, 4096), help="how many processes (default: one a core)")


def _saves_to_file(args: argparse.Namespace) -> bool:
    """Whether OUT can be written again and again, unlike a pipe or a device."""
    from histosym.io.atomic import is_stream

    return args.output not in (None, "-") and not is_stream(args.output)


def _resumed(args: argparse.Namespace) -> "Configuration":
    from histosym.design.placement import total_degree
    from histosym.io import load

    start = load(args.output)
    args.degree = total_degree(args.space, args.degree, start.dimension, "optimize")
    if args.degree not in (None, start.degree):
        raise InputError(f"--resume: the saved layout has degree {start.degree}, not {args.degree}")
    if options.read_domain(args, start.dimension) not in (None, start.domain):
        raise InputError(f"--resume: the saved layout has another domain, {start.domain}")
    return start


def _from_family(args: argparse.Namespace) -> "Configuration":
    from histosym.design import families

    if args.degree is None:
        raise InputError("--family needs --degree")
    make, domain = getattr(families, args.family.replace("-", "_")), args.domain
    config: Configuration
    if "radius" in generate.FAMILIES[args.family][1]:
        config = make(args.degree, args.radius or 0, domain=domain)
    elif args.family == "best":
        config = make(args.degree, domain=domain, symmetric=args.symmetric)
    else:
        config = make(args.degree, domain=domain)
    return config


def _fresh(args: argparse.Namespace) -> "Configuration | None":
    """The family's layout, or None for random ones."""
    from histosym.design.placement import total_degree

    if args.space is not None:
        domain = options.read_domain(args)
        args.degree = total_degree(args.space, args.degree, domain.dimension if domain else 2, "optimize")
    return _from_family(args) if args.family else None


def _start(args: argparse.Namespace) -> tuple["Configuration | None", tuple[str, ...]]:
    """The layout to start from, or None for random ones, and the warnings about its file."""
    from histosym.report.warnings import input_warnings

    if args.file is not None and args.family:
        raise InputError("start from a FILE or from a --family, not from both")
    if args.radius == "max" and not args.family:
        raise InputError("--radius max is the largest radius of a family's layout, so it needs --family")
    if args.resume and not _saves_to_file(args):
        raise InputError("--resume needs the file to go on from: --output OUT")
    resumed = args.resume and os.path.exists(args.output)
    if resumed or args.file is None:
        options.guard_output(args.output)
        return _resumed(args) if resumed else _fresh(args), ()
    reading = options.read_input(args, radius=None)  # here --radius may also replace the file's own
    options.guard_output(args.output, args.file, rewritten=reading)
    for note in reading.notes:
        say(f"note: {note}", aside=True)
    if reading.config.domain_assumed:
        warn("no domain was given, so the unit ball is assumed")
    if reading.data_columns:
        warn("the file's data columns belong to the old places, and are not carried over")
    warn(*(warnings := input_warnings(reading)))
    return reading.config, warnings


def run(args: argparse.Namespace) -> int:
    from histosym.design.optimizer.run import optimize
    from histosym.io.documents import to_json

    start, warnings = _start(args)
    with progress_line() as progress:
        found = optimize(
            start,
            degree=args.degree,
            domain=options.read_domain(args) if start is None else None,
            radius=None if args.radius == "max" else args.radius,
            symmetric=args.symmetric,
            seed=args.seed,
            starts=args.starts,
            hops=args.hops,
            seconds=args.time,
            digits=args.digits,
            workers=args.workers,
            progress=progress,
            checkpoint=(lambda config: options.write_configuration(config, args)) if _saves_to_file(args) else None,
        )
    to_terminal = args.output in (None, "-")
    if not (args.json and to_terminal):
        options.write_configuration(found.config, args)
    warn(*found.warnings)
    if args.json:
        result = found.to_json() | {"warnings": [*warnings, *found.warnings]}
        print_json(result | ({"configuration": json.loads(to_json(found.config))} if to_terminal else {}))
    else:
        for label, text in found.rows():
            say(f"{label:<9}{text}", aside=to_terminal)
    return 130 if found.stopped == "interrupted" else 0
