"""histosym moment: the exact mean or integral of a polynomial over a shape."""

import argparse

from histosym.cli.options import accept_negative_values, add_shared
from histosym.cli.terminal import print_value, warn
from histosym.errors import InputError, located
from histosym.wording import counted

_EPILOG = """\
examples:  histosym moment "x^2*y^2" disc
           histosym moment "x^2*y" disc:a,b,r
           histosym moment "t^3" interval:0,h --variables t --integral
           histosym moment "x^4" disc --of u_xx --profile jacobi:2
           histosym moment "(x*y, y^2)" triangle --of u1_x+u2_y

The coordinates are x, y, z, or x1..xn above three dimensions. Any other name is a symbolic constant."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EPILOG
    parser.add_argument("polynomial", metavar="POLYNOMIAL", help="such as 'x^2*y - 1/3', or a field such as '(-y, x)'")
    parser.add_argument(
        "shape",
        metavar="SHAPE",
        nargs="?",
        help="interval, disc, ball, square, cube, triangle or tetrahedron; or interval:A,B  disc:CX,CY,R  "
        "box:0,0:2,1  simplex:X,Y:X,Y:X,Y  polygon:X,Y:X,Y:...  ellipse:CX,CY:A,B  point:X,Y  "
        "edge:X,Y:X,Y  polytope:X,Y,Z:X,Y,Z:...  annulus:CX,CY,INNER,OUTER",
    )
    add_shared(parser, "--domain", help="another way to give SHAPE")
    parser.add_argument(
        "--of", metavar="TEXT", default="u", help="what to average, with u for POLYNOMIAL: such as u_x, x*u or u1+u2"
    )
    parser.add_argument("--profile", metavar="jacobi:A", help="the radial weight (1 - rho^2)^A, on a ball or a segment")
    parser.add_argument("--integral", action="store_true", help="the integral instead of the mean")
    parser.add_argument("--variables", metavar="LIST", help="other names for the coordinates, such as u,v")
    add_shared(parser, "--json")
    accept_negative_values(parser)


def run(args: argparse.Namespace) -> int:
    import sympy

    from histosym.exact.moments import integral, mean
    from histosym.functionals import Functional
    from histosym.geometry.domains import parse_shape
    from histosym.numbers.parser import parse
    from histosym.spaces.kinds import components_of
    from histosym.spaces.monomials import variables

    if (args.shape is None) == (args.domain is None):
        raise InputError('name one shape, as in: histosym moment "x^2*y" disc:0,1,1/2')
    with located("the shape"):
        shape = parse_shape(args.shape or args.domain or "", symbol=sympy.Symbol)
    with located("the polynomial"):
        parts = sympy.Tuple(*(parse(part, sympy.Symbol) for part in components_of(args.polynomial)))
    datum = Functional(shape, args.of, args.profile)
    if datum.components > len(parts):
        raise InputError(f"--of names u{datum.components}, but the polynomial has {counted(len(parts), 'component')}")
    if len(parts) > 1 and not datum.components:
        raise InputError("for a field, --of must say which components to average, as in --of u1")
    coordinates = variables(shape.dimension)
    if args.variables is not None:
        with located("--variables"):
            coordinates = tuple(parse(name, sympy.Symbol) for name in args.variables.split(","))
    if any(term.coefficient.free_symbols & set(coordinates) for term in datum.terms):
        names = ", ".join(map(str, variables(shape.dimension)))
        raise InputError(f"--of calls the coordinates {names}, whatever --variables calls them in the polynomial")
    value = (integral if args.integral else mean)(parts, datum, coordinates)
    if constants := parts.free_symbols - set(coordinates) - shape.free_symbols:
        names = ", ".join(sorted(map(str, constants)))
        warn(f"taken as constant: {names}; the coordinates are {', '.join(map(str, coordinates))}")
    print_value("integral" if args.integral else "mean", value, args.json)
    return 0
