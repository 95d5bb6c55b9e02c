"""What generate, select, fit and plot share on the command line."""

import argparse
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from histosym.cli.terminal import print_json, say, warn

if TYPE_CHECKING:
    from histosym.geometry import Configuration


def accept_negative_values(parser: argparse.ArgumentParser) -> None:
    """Let values such as -0.5,0 and -x^2 follow an option, which argparse would take for options. Call it last."""
    parser._negative_number_matcher = re.compile(r"-[^-]")


def describe(config: "Configuration") -> str:
    """The supports in a few words."""
    from histosym.geometry import Ball
    from histosym.geometry.shapes import common_noun
    from histosym.wording import counted

    text = counted(len(config), common_noun(config.supports, "support"))
    radii = sorted(Decimal(str(r.n(6))).normalize() for r in {s.radius for s in config if isinstance(s, Ball)})
    if not radii:
        return text
    return f"{text} of radius {_brief(radii[0])}" + f" to {_brief(radii[-1])}" * (len(radii) > 1)


def _brief(number: Decimal) -> str:
    return f"{number:f}" if abs(number.adjusted()) < 7 else f"{number:e}"


def note(lines: Sequence[str], args: argparse.Namespace, details: dict[str, Any]) -> None:
    """Say what was made. Where the configuration itself is on standard output, this goes to standard error."""
    from histosym.io.wording import file_name

    if args.output in (None, "-"):
        say(*lines, aside=True)
    elif args.json:
        print_json(details | {"output": args.output})
    else:
        say(f"{lines[0]}, saved in {file_name(args.output)}", *lines[1:])


def warn_about_placement(config: "Configuration") -> None:
    """For sizes that the user chose, where the defaults' proof does not apply."""
    from histosym.geometry.relations import inside, overlapping_pairs

    if config.stated_domain is not None:
        outside = (i for i, support in enumerate(config, 1) if inside(support, config.stated_domain) is False)
        if first := next(outside, None):
            warn(f"some supports leave the domain, such as support {first}")
    for (i, j), proved in overlapping_pairs(config.supports, limit=1).items():
        warn(f"some supports {'' if proved else 'may '}overlap, such as {i + 1} and {j + 1}")
