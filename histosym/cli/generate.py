"""histosym generate: a configuration from a family."""

import argparse
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from histosym import limits
from histosym.cli.options import (
    accept_negative_values,
    add_shared,
    describe,
    guard_output,
    note,
    read_domain,
    warn_about_placement,
    whole_number,
    write_configuration,
)
from histosym.cli.terminal import warn
from histosym.errors import InputError, located
from histosym.wording import split_at_commas

if TYPE_CHECKING:
    from histosym.configuration import Configuration
    from histosym.geometry import Shape

#: For each family: what it is, and the options that it takes beside --degree, --domain and --output.
FAMILIES = {
    "chebyshev-orbits": ("discs on Chebyshev circles in a disc", {"radius"}),
    "bojanov-xu": ("discs on circles with common rays, in a disc", {"radius"}),
    "halton": ("balls about quasi-random points, in any domain", {"radius", "dimension"}),
    "orbits": ("balls on concentric spheres, with a radius for each sphere", {"radius", "dimension", "orbit_radii"}),
    "translates": ("copies of --shape at --nodes", {"shape", "nodes", "scale"}),
    "padua": ("the Padua points of a square; discs with --radius", {"radius"}),
    "equispaced-segments": ("equal segments that tile an interval", set()),
    "chebyshev-segments": ("segments between Chebyshev points, which tile an interval", set()),
    "gauss-nodes": ("the Gauss–Legendre nodes of an interval", set()),
    "gauss-lobatto-nodes": ("the Gauss–Lobatto nodes of an interval, with both its ends", set()),
    "gauss-segments": ("segments between Gauss nodes", set()),
    "gauss-lobatto-segments": ("segments between Gauss–Lobatto nodes, which tile an interval", set()),
    "best": ("the best that our search has found on a disc, a triangle or a tetrahedron", {"discs", "symmetric"}),
}
RADIUS_HELP = (
    "in the domain's units; 0 gives points; max, the default except for padua, is the largest at which the "
    "supports are disjoint and inside the domain; orbits takes a list, one for each orbit"
)
_BARYCENTRIC = [f"b{vertex}" for vertex in range(limits.MAX_DIMENSION + 1)]
_EXAMPLES = """
examples:  histosym generate chebyshev-orbits --degree 10 --domain disc:0,0,150 --output discs.csv
           histosym generate orbits --degree 3 --dimension 3 --orbit-radii 0.8,0.4 --radius 0.1,0.15
           histosym generate translates --degree 6 --shape triangle --nodes padua
           histosym generate best --degree 8 --domain tetrahedron --symmetric --barycentric

For a domain that no family suits, see histosym select."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "\n".join(["families:", *(f"  {n:24}{text}" for n, (text, _) in FAMILIES.items()), _EXAMPLES])
    add = parser.add_argument
    add("family", metavar="FAMILY", choices=FAMILIES, help="one of the families below")
    add_shared(parser, "--degree", "--domain")
    add_shared(parser, "--radius", help=RADIUS_HELP)
    add_family_options(parser)
    add("--decimals", metavar="K", type=whole_number(0, 100), help="round to K decimals (default: exact formulas)")
    add("--barycentric", action="store_true", help="write a table of barycentric coordinates, in float64")
    add_shared(parser, "--output", "--json")
    accept_negative_values(parser)


def add_family_options(parser: argparse.ArgumentParser) -> None:
    """The options that only some families take, except --radius."""
    add = parser.add_argument
    add_shared(parser, "--dimension", help="of orbits or halton (default: 2)")
    add("--orbit-radii", metavar="LIST", help="orbits: the radii of the spheres, the fullest first")
    add("--shape", metavar="SHAPE", help="translates: the shape, written as for --domain")
    add(
        "--nodes", metavar="NODES", help="translates: a family or a file (default: orbits in a ball, else Fekete nodes)"
    )
    add("--scale", metavar="S", help="translates: 1 keeps the shape's size (default: as large as is safe)")
    add("--discs", action="store_true", default=None, help="best: discs instead of nodes")
    add_shared(parser, "--symmetric", default=None, help="best: symmetric nodes, for conforming finite elements")


def build(args: argparse.Namespace) -> "Configuration":
    """The configuration that `family`, `degree`, `domain` and the family's options name."""
    for option in ("radius", "dimension", "orbit_radii", "shape", "nodes", "scale", "discs", "symmetric"):
        if getattr(args, option) is not None and option not in FAMILIES[args.family][1]:
            takers = ", ".join(name for name, (_, options) in FAMILIES.items() if option in options)
            raise InputError(f"--{option.replace('_', '-')} does not apply to {args.family}, only to {takers}")
    return _translates(args) if args.family == "translates" else _family(args)


def run(args: argparse.Namespace) -> int:
    guard_output(args.output, args.nodes, own=_BARYCENTRIC if args.barycentric else ())
    config = build(args)
    own_size = args.radius not in (None, "max") or args.scale is not None
    rounded = args.decimals is not None and not args.barycentric
    if rounded:
        from histosym.design.placement import to_decimals

        config = to_decimals(config, args.decimals, shrink=not own_size)
    if args.barycentric:
        _write_barycentric(config, args.output or "-", args.decimals)
    else:
        write_configuration(config, args, rounded)
    sys.stdout.flush()
    summary = f"{describe(config)} for {config.space.label}"
    if args.family == "padua" and args.radius is None:
        summary += " (some lie on the boundary; --radius max or --radius R draws them in and makes discs)"
    note([summary], args, {"family": args.family, "degree": config.degree, "supports": len(config)})
    if own_size or rounded:
        warn_about_placement(config)
    return 0


def _write_barycentric(config: "Configuration", path: str, places: int | None) -> None:
    """Each coordinate is rounded by itself, so equal ones stay equal and zeros stay zero."""
    from histosym.design.symmetry import barycentric
    from histosym.io.saving import write_table
    from histosym.numbers.balls import approximate

    rows = [[approximate(value) for value in node] for node in barycentric(config)]
    if places is not None:
        rows = [[round(value, places) for value in row] for row in rows]
    write_table(path, _BARYCENTRIC[: config.dimension + 1], rows)


def _degree(args: argparse.Namespace) -> int:
    if args.degree is None:
        raise InputError(f"{args.family} needs --degree")
    return int(args.degree)


def _family(args: argparse.Namespace) -> "Configuration":
    from histosym.design import families
    from histosym.geometry import Ball

    degree = _degree(args)
    planar = args.family in ("chebyshev-orbits", "bojanov-xu", "padua", "best")
    linear = args.family.endswith(("-segments", "-nodes"))
    domain = _domain(args, args.dimension or (2 if planar else 1 if linear else None))
    if args.family == "best":
        return families.best(degree, discs=bool(args.discs), domain=domain, symmetric=bool(args.symmetric))
    if args.family == "orbits":
        radius = split_at_commas(args.radius) if isinstance(args.radius, str) and args.radius != "max" else args.radius
        spheres = None if args.orbit_radii is None else split_at_commas(args.orbit_radii)
        return families.orbits(degree, radius, dimension=args.dimension, orbit_radii=spheres, domain=domain)
    if domain is None and args.dimension:
        domain = Ball([0] * args.dimension, 1)
    make: Callable[..., Configuration] = getattr(families, args.family.replace("-", "_"))
    return make(degree, domain=domain) if args.radius is None else make(degree, args.radius, domain=domain)


def _domain(args: argparse.Namespace, dimension: int | None) -> "Shape | None":
    """A bare name such as cube takes the family's dimension. Any other mismatch is for the family to explain."""
    from histosym.geometry.domains import fits_any_dimension

    return read_domain(args, dimension if args.dimension or fits_any_dimension(args.domain or "") else None)


def _translates(args: argparse.Namespace) -> "Configuration":
    from histosym.design.classical import translates
    from histosym.geometry.domains import parse_shape
    from histosym.io import read

    if args.shape is None:
        raise InputError("translates needs --shape, such as square or polygon:0,0:2,0:1,1")
    if args.nodes is None or args.nodes in FAMILIES:
        layout = _nodes(args)
    else:
        reading = read(args.nodes, domain=args.domain, degree=args.degree)
        warn(*(f"{reading.source}: {warning}" for warning in reading.warnings))
        layout = reading.config
    with located("--shape"):
        shape = parse_shape(args.shape, layout.dimension)
    _ = layout.degree  # a count of nodes that fits no degree is refused before anything is written
    return translates(shape, layout, scale=args.scale)


def _nodes(args: argparse.Namespace) -> "Configuration":
    """The layout of the family that --nodes names, or of one that suits the domain, with room about each node."""
    from histosym.design.placement import checked_domain
    from histosym.design.selection import select
    from histosym.geometry import Ball
    from histosym.geometry.domains import fits_any_dimension, parse_shape

    with located("--shape"):
        dimension = None if fits_any_dimension(args.shape) else parse_shape(args.shape).dimension
    domain, name = _domain(args, dimension), args.nodes
    if name == "translates":
        raise InputError("--nodes takes another family, or a file")
    if name is None and domain is not None and not isinstance(domain, Ball):
        return select(checked_domain(domain, what="translates"), _degree(args)).config
    options: dict[str, object] = {"family": name or "orbits", "radius": "max" if name == "padua" else None}
    if domain is None and name in (None, "orbits", "halton"):
        options["dimension"] = dimension
    return _family(argparse.Namespace(**vars(args) | options))
