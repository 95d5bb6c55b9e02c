"""The rows of derivatives, weights, annuli and fields, against SymPy."""

import pytest
import sympy
from flint import ctx

from histosym import (
    Annulus,
    Ball,
    Box,
    Configuration,
    Ellipsoid,
    Functional,
    InputError,
    Parallelotope,
    Point,
    Polygon,
    Simplex,
    mean,
    vandermonde,
)
from histosym.assembly import matrix
from histosym.assembly.floats import FloatModel
from histosym.numbers.enclosing import enclose
from histosym.spaces.frame import Frame
from tests.assembly.integration import X, average, datum_of, rows

x, y, z = X
PLANE = [
    Functional(Point(("1/3", -2)), "x*y*u_xxy - u_y"),
    Functional(Ball((1, "1/2"), "2/3"), "u_xx+u_yy", "jacobi:2"),
    Functional(Ball((1, "1/2"), "2/3"), "x*u", "jacobi:sqrt(2)"),
    Functional(Ellipsoid((0, 1), [[1, 2], [0, "1/2"]]), "y*u_x", "jacobi:-1/2"),
    Functional(Simplex([(0, 1), (3, 2)]), profile="jacobi:3/2"),
    Functional(Parallelotope((1, 1), [[1], [-2]]), "u_y", "jacobi:3/2"),
    Functional(Simplex([(0, 0), (2, 1), (1, 3)]), "(3*x^2-1)*u+sqrt(3)*u_xy"),
    Functional(Polygon([(0, 0), (2, 0), (1, 1), (2, 2), (0, 2)]), "y^2*u_x"),
    Functional(Box((0, 1), (1, 3)), "y^2*u_x"),
    Functional(Annulus((1, -1), "1/2", 2)),
    Functional(Annulus((0, 1), "0.999", 1), "x*u_y"),
    Functional(Ball((2, 0), 1)),
]
SPACE = [
    Functional(Annulus((1, 0, 2), "1/3", "1/2"), "u1_x+u2_y+u3_z+x*u2"),
    Functional(Ball((0, 1, 1), 2), "z*u3-x*u1_y", "jacobi:1/3"),
    Functional(Simplex([(0, 0, 1), (1, 0, 0), (0, 2, 0)]), "y*(2*u1+u2+2*u3)/3"),
    Functional(Simplex([(0, 0, 1), (1, 2, 0)]), "u3-u2", "jacobi:1"),
]


@pytest.mark.parametrize(("data", "space"), [(PLANE, "Q2,1"), (PLANE[:2], "span:x*y^3+1,x-sqrt(2)*y^2"), (SPACE, "N2")])
def test_the_exact_rows(data, space):
    config = Configuration(data, space=space)
    assert all(abs(entry.evalf(60, chop=1e-50)) == 0 for entry in vandermonde(config) - rows(config))


def test_the_weights_by_direct_integration():
    """This anchors the closed forms of the oracle too."""
    r, t = sympy.symbols("r t")
    p = x**2 * y**2 + x**2 + y
    angles = [k * sympy.pi / 3 for k in range(6)]  # the trapezoidal rule is exact up to degree 5
    on_circles = sum(p.subs({x: r * sympy.cos(angle), y: r * sympy.sin(angle)}) for angle in angles) / 6

    def ratio(f, weight, ends):
        top, bottom = (sympy.Poly(g, ends[0]).integrate() for g in (f * weight, weight))
        return (top(ends[2]) - top(ends[1])) / (bottom(ends[2]) - bottom(ends[1]))

    disc, ring, edge = Ball((0, 0), 2), Annulus((0, 0), 1, 2), Simplex([(0, 1), (2, 5)])
    for shape, alpha, expected in [
        (disc, 3, ratio(on_circles, r * (4 - r**2) ** 3, (r, 0, 2))),
        (ring, 0, ratio(on_circles, r, (r, 1, 2))),
        (edge, 2, ratio(p.subs({x: 1 + t, y: 3 + 2 * t}), (1 - t**2) ** 2, (t, -1, 1))),
    ]:
        datum = Functional(shape, profile=f"jacobi:{alpha}" if alpha else None)
        assert mean(p, datum) == expected == average(p, shape, alpha)


def test_a_symbolic_exponent():
    alpha = sympy.Symbol("alpha")
    found = mean("x^4", Functional(Ball((0, 0, 0), 1), profile="jacobi:alpha"))
    assert sympy.cancel(found - 3 / ((2 * alpha + 5) * (2 * alpha + 7))) == 0


def test_the_rows_in_a_sheared_frame():
    piece, powers = Simplex([(5, 1), (7, 2), (4, 6)]).pieces[0], [(1, 0), (1, 2)]
    own = sympy.Matrix(piece.matrix).inv() * (sympy.Matrix([x, y]) - sympy.Matrix(piece.offset))
    with ctx.workprec(200):
        found = matrix(PLANE, [((alpha, sympy.S.One),) for alpha in powers], enclose, Frame(piece, 1))
        for datum, row in zip(PLANE, found, strict=True):
            for (i, j), ball in zip(powers, row, strict=True):
                assert abs(ball - enclose(datum_of(datum, own[0] ** i * own[1] ** j))) < 1e-40


@pytest.mark.parametrize(
    ("datum", "cause"), [(PLANE[0], "plain means"), (PLANE[4], "plain means"), (PLANE[9], "annulus")]
)
def test_float64_takes_only_positive_weights_of_total_one(datum, cause):
    with pytest.raises(InputError, match=cause):
        FloatModel(Configuration([datum], Ball((0, 0), 5), degree=0))
