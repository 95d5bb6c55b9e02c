"""histosym moment: the exact mean or integral of a polynomial over a shape."""

import argparse

from histosym.cli.options import add_shared
from histosym.cli.terminal import print_value, warn
from histosym.errors import InputError, located

_EPILOG = """\
examples:  histosym moment "x^2*y^2" disc
           histosym moment "x^2*y" disc:a,b,r
           histosym moment "t^3" interval:0,h --variables t --integral

The coordinates are x, y, z, or x1..xn above three dimensions. Any other name is a symbolic constant.
Put -- before a polynomial that starts with a minus sign."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EPILOG
    parser.add_argument("polynomial", metavar="POLYNOMIAL", help="such as 'x^2*y - 1/3'")
    parser.add_argument(
        "shape",
        metavar="SHAPE",
        nargs="?",
        help="interval, disc, ball, square, cube, triangle or tetrahedron; or interval:A,B  disc:CX,CY,R  "
        "box:0,0:2,1  simplex:X,Y:X,Y:X,Y  polygon:X,Y:X,Y:...  ellipse:CX,CY:A,B  point:X,Y  "
        "edge:X,Y:X,Y  polytope:X,Y,Z:X,Y,Z:...",
    )
    add_shared(parser, "--domain", help="another way to give SHAPE")
    parser.add_argument("--integral", action="store_true", help="the integral instead of the mean")
    parser.add_argument("--variables", metavar="LIST", help="other names for the coordinates, such as u,v")
    add_shared(parser, "--json")


def run(args: argparse.Namespace) -> int:
    import sympy

    from histosym.exact.moments import integral, mean
    from histosym.geometry.domains import parse_shape
    from histosym.numbers.parser import parse
    from histosym.spaces.monomials import variables

    if (args.shape is None) == (args.domain is None):
        raise InputError('name one shape, as in: histosym moment "x^2*y" disc:0,1,1/2')
    with located("the shape"):
        shape = parse_shape(args.shape or args.domain or "", symbol=sympy.Symbol)
    with located("the polynomial"):
        polynomial = parse(args.polynomial, sympy.Symbol)
    coordinates = variables(shape.dimension)
    if args.variables is not None:
        with located("--variables"):
            coordinates = tuple(parse(name, sympy.Symbol) for name in args.variables.split(","))
    value = (integral if args.integral else mean)(polynomial, shape, coordinates)
    if constants := polynomial.free_symbols - set(coordinates) - shape.free_symbols:
        names = ", ".join(sorted(map(str, constants)))
        warn(f"taken as constant: {names}; the coordinates are {', '.join(map(str, coordinates))}")
    print_value("integral" if args.integral else "mean", value, args.json)
    return 0
