"""What the checks share. All of it is exact.

The files here follow "Polynomial approximation from diffused data: unisolvence and stability" by Bruni Bruno,
De Marchi and Elefante, and name its statements by their LaTeX labels. docs/theorems.md has their printed numbers and
the results. ℓ_i is dual to the means, unless a check says otherwise.
"""

from functools import cache
from itertools import product
from math import prod

import sympy
from hypothesis import assume, settings
from hypothesis import strategies as st
from sympy import Rational, pi

from histosym import AffineMap, Ball, Configuration, Point, determinant, vandermonde
from histosym import strategies as hst
from histosym.spaces.monomials import exponents, variables

x, y, z = variables(3)

THOROUGH = not settings.default.derandomize
#: For a property that runs once for each of several kinds.
fewer = settings(max_examples=settings.default.max_examples // 5)

#: (dimension, degree), with at most ten unknowns.
sizes = st.sampled_from([(1, 1), (2, 1), (3, 1), (1, 2), (2, 2), (3, 2), (1, 3), (2, 3), (1, 4), (1, 0), (2, 0)])


def _on_sphere(*t):
    square = sum(c * c for c in t)
    return [c / sympy.S(1 + square) for c in (1 - square, *(2 * c for c in t))]


#: An equation, its rational points, and whether it is to stay round.
VARIETIES = {
    "line": (y, lambda t: (t, 0), False),
    "circle": (x**2 + y**2 - 1, _on_sphere, True),
    "ellipse": (x**2 + y**2 - 1, _on_sphere, False),
    "parabola": (y - x**2, lambda t: (t, t**2), False),
    "cubic": (y**2 - x**3 - x**2, lambda t: (t**2 - 1, t**3 - t), False),
    "plane": (z, lambda s, t: (s, t, 0), False),
    "sphere": (x**2 + y**2 + z**2 - 1, _on_sphere, True),
}
_IN_SPACE = ("plane", "sphere")


def unisolvent(config):
    return determinant(config) != 0


def unisolvent_configurations(sizes=sizes, **options):
    """Supports of all kinds, mixed, inside [-1, 1]ⁿ."""
    return sizes.flatmap(lambda size: hst.configurations(*size, **options)).filter(unisolvent)


@st.composite
def nodes_on_varieties(draw, first):
    """Equations, and for each the nodes that fill it for the degree that is left, off the earlier varieties.

    The first variety is of the kind named. Each is a random image of one of `VARIETIES`, so lines cross.
    """
    n = 2 + (first in _IN_SPACE)
    kinds = [kind for kind in VARIETIES if (kind in _IN_SPACE) == (n == 3)]
    left, equations, groups = draw(st.integers(2, 4) if n == 2 else st.integers(1, 2)), [], []
    while left >= 0:
        equation, point, is_round = VARIETIES[draw(st.sampled_from(kinds)) if equations else first]
        place = draw(hst.affine_maps(n))
        place = AffineMap.scaling(draw(hst.rationals("1/4", 2)), place.shift) if is_round else place
        power = sympy.total_degree(equation)
        count, fresh = len(monomials(n, left)) - len(monomials(n, left - power)), []
        for foot in draw(st.permutations(list(product(range(2, 4 + 3 * left), repeat=n - 1)))):
            node = place(point(*(Rational(t - 4, 2) for t in foot)))
            if len(fresh) < count and all(at(other, node) for other in equations):
                fresh += [node] * (rank([*fresh, node], left) > len(fresh))
        assume(len(fresh) == count)
        equations.append(at(equation, place.inverse()(variables(n))).expand())
        groups.append(fresh)
        left -= power
    return equations, groups


def rank(points, degree):
    """Of the monomials at the points."""
    rows = [[prod(map(pow, map(sympy.S, point), alpha)) for alpha in exponents(len(point), degree)] for point in points]
    return sympy.Matrix(rows).to_DM().to_field().rank()


def monomials(dimension, degree):
    return [sympy.Mul(*map(pow, variables(dimension), alpha)) for alpha in exponents(dimension, degree)]


@cache
def _moments(shape, degree):
    return dict(
        zip(exponents(shape.dimension, degree), vandermonde(Configuration([shape], degree=degree)), strict=True)
    )


def means(polynomial, shapes):
    """The mean over each shape."""
    shapes = list(shapes)
    p = sympy.Poly(polynomial, *variables(shapes[0].dimension))
    degree = max(map(sum, p.monoms()))
    return [sum(c * _moments(shape, degree)[alpha] for alpha, c in p.terms()) for shape in shapes]


def at(polynomial, point):
    return sympy.S(polynomial).xreplace(dict(zip(variables(len(point)), map(sympy.S, point), strict=True)))


def lebesgue_function(basis, point):
    return sum(abs(at(ell, point)) for ell in basis)


def centroids(config):
    """The nodal problem at the centroids."""
    return Configuration([Point(shape.centroid) for shape in config], config.domain, config.degree)


def bounded_polynomials(dimension):
    """Products of Chebyshev polynomials, whose sup-norm on [-1, 1]ⁿ is exactly 1."""
    orders = st.tuples(*[st.integers(0, 6 // dimension)] * dimension)
    return orders.map(lambda ks: sympy.prod(map(sympy.chebyshevt_poly, ks, variables(dimension))).expand())


def disc_integral(polynomial, disc):
    """By polar coordinates and without histosym, so that the counterexamples do not rest on its moments."""
    s, t = sympy.symbols("s t", positive=True)
    polar = at(polynomial, (disc.center[0] + s * sympy.cos(t), disc.center[1] + s * sympy.sin(t))) * s
    terms = sympy.Poly(polar, s, sympy.cos(t), sympy.sin(t)).terms()
    return sum(c * disc.radius ** (k + 1) / (k + 1) * _around(i, j) for (k, i, j), c in terms)


@cache
def _around(i, j):
    t = sympy.Symbol("t")
    return sympy.integrate(sympy.cos(t) ** i * sympy.sin(t) ** j, (t, 0, 2 * pi))


def on_circle(radius, slopes):
    """Rational points of the circle about the origin: slope t gives the angle 2·atan(t)."""
    return [(radius * (1 - t**2) / (1 + t**2), radius * 2 * t / (1 + t**2)) for t in map(sympy.S, slopes)]


def unisolvent_on_sphere(nodes, degree, radius):
    """The nodes lie on the sphere, and only multiples of its equation vanish at them."""
    n = len(nodes[0])
    values = sympy.Matrix([[at(p, node) for p in monomials(n, degree)] for node in nodes])
    multiples = len(monomials(n, degree - 2))
    on_it = all(sum(c**2 for c in node) == radius**2 for node in nodes)
    return on_it and len(nodes) == values.to_DM().to_field().rank() == values.cols - multiples


HALF = Rational(1, 2)
FIVE_NODES = on_circle(HALF, [0, "3/4", 3, -3, "-3/4"])

#: Five discs of radius 1/4 on the circle of radius 1/2, and one of radius 3/4 at the origin.
SIX_DISCS = Configuration([*(Ball(node, "1/4") for node in FIVE_NODES), Ball((0, 0), "3/4")])
SIX_DISC_WITNESS = x**2 + y**2 - Rational(9, 32)
