"""An oracle for any linear data. It differentiates with SymPy and integrates by the classical closed forms.

It shares with the package only the classes that state a problem. Its texts are the tests' own, so SymPy may read them.
"""

import re
from collections import defaultdict
from functools import cache
from itertools import pairwise, product
from math import factorial, prod
from operator import mul

import numpy as np
import sympy
from scipy.optimize import minimize

from histosym import Annulus, Ball, Box, Ellipsoid, Parallelotope, Point, Polygon, Simplex

X = sympy.symbols("x y z")
HALF = sympy.S.Half


def _on_cube(powers):
    return sympy.Mul(*(sympy.Rational(1 - k % 2, k + 1) for k in powers))


def _on_simplex(powers):
    k = len(powers)
    return sympy.Rational(factorial(k) * prod(map(factorial, powers)), factorial(k + sum(powers)))


@cache
def _on_sphere(powers):
    if any(k % 2 for k in powers):
        return 0
    return sympy.Mul(*(sympy.rf(HALF, k // 2) for k in powers)) / sympy.rf(HALF * len(powers), sum(powers) // 2)


def _pulled_back(polynomial, offset, matrix):
    """The coefficients of s ↦ polynomial(offset + matrix·s)."""
    numbers = sympy.QQ if all(entry.is_Rational for entry in (*offset, *matrix)) else sympy.EX
    ring, *s = sympy.ring([f"s{j}" for j in range(matrix.cols)], numbers)
    image = [ring(b) + sum(map(mul, s, map(ring, row))) for b, row in zip(offset, matrix.tolist(), strict=True)]
    parts = defaultdict(list)
    for term in sympy.Add.make_args(polynomial.expand()):
        c, monomial = term.as_independent(*X, as_Add=False)
        factors = (image[X.index(x)] ** int(k) for x, k in monomial.as_powers_dict().items() if x in X)
        for powers, value in prod(factors, start=ring.one).items():
            parts[powers].append(c * numbers.to_sympy(value))
    return {powers: sympy.Add(*values) for powers, values in parts.items()}


def _mapped(polynomial, offset, matrix, moment):
    """The mean over an image of a cell whose monomials have these means."""
    return sympy.Add(*(c * moment(powers) for powers, c in _pulled_back(polynomial, offset, matrix).items()))


def _edges(vertices):
    return sympy.Matrix([[b - a for a, b in zip(vertices[0], v, strict=True)] for v in vertices[1:]]).T


@cache
def _placement(shape):
    """The unit cell of a shape, and the map from it."""
    if isinstance(shape, Ball | Annulus):
        return "ball", shape.center, sympy.eye(len(shape.center)) * getattr(shape, "radius", getattr(shape, "outer", 0))
    if isinstance(shape, Ellipsoid | Parallelotope):
        return "ball" if isinstance(shape, Ellipsoid) else "cube", shape.center, sympy.Matrix(shape.matrix)
    if isinstance(shape, Box):
        low, high = sympy.Matrix(shape.lower), sympy.Matrix(shape.upper)
        return "cube", list((low + high) / 2), sympy.diag(*(high - low) / 2)
    return "simplex", shape.vertices[0], _edges(shape.vertices)


@cache
def _read(text):
    return sympy.sympify(text, rational=True)


def average(polynomial, shape, alpha=0):
    """The mean over the shape, with the weight (1 − ρ²)^α."""
    if isinstance(shape, Point):
        return polynomial.xreplace(dict(zip(X, shape.at, strict=False)))
    if isinstance(shape, Polygon):  # a fan of triangles with signed areas
        first, *rest = shape.vertices
        fan = [_edges([first, a, b]) for a, b in pairwise(rest)]
        return sum(e.det() * _mapped(polynomial, first, e, _on_simplex) for e in fan) / sum(e.det() for e in fan)
    cell, offset, matrix = _placement(shape)
    if cell == "simplex" and alpha != 0:
        cell, offset, matrix = "ball", list(sympy.Matrix(offset) + matrix / 2), matrix / 2
    if cell != "ball" and alpha == 0:
        return _mapped(polynomial, offset, matrix, _on_cube if cell == "cube" else _on_simplex)
    n, hole = matrix.cols, shape.inner / shape.outer if isinstance(shape, Annulus) else 0

    def moment(powers):
        k = sum(powers)
        if hole:
            return _on_sphere(powers) * n * (1 - hole ** (k + n)) / ((k + n) * (1 - hole**n))
        return _on_sphere(powers) * sympy.Mul(*((HALF * n + i) / (HALF * n + alpha + 1 + i) for i in range(k // 2)))

    return _mapped(polynomial, offset, matrix, moment)


def datum_of(datum, member):
    """A `Functional` of a polynomial, or of a tuple of them."""
    parts, text = (
        member if isinstance(member, tuple | sympy.Tuple) else [member],
        _read(datum.of),
    )
    values = {}
    for symbol in text.free_symbols:
        if found := re.fullmatch(r"u(\d?)_?([xyz]*)", symbol.name):
            values[symbol] = sympy.S(parts[int(found[1] or 1) - 1])
            for axis in found[2]:
                values[symbol] = values[symbol].diff(sympy.Symbol(axis))
    alpha = _read(datum.profile.partition(":")[2]) if datum.profile else 0
    return average(sympy.S(text.xreplace(values)), datum.shape, alpha)


def rows(config):
    return sympy.Matrix([[datum_of(datum, member) for member in config.space.expressions()] for datum in config.data])


class LebesgueFunction:
    """λ by its definition, the largest ‖Σ ±ℓ_j(x)‖₂ over the signs. Irrational data are rounded to 150 digits."""

    def __init__(self, config, sigma=None):
        means = rows(config).applyfunc(lambda v: v if v.is_Rational else sympy.Rational(v.evalf(150)))
        weights = sympy.diag(*(1 / sympy.Rational(s) ** 2 for s in sigma or [1] * len(config)))
        inverse = (means.T * weights * means).to_DM().to_field().inv().to_Matrix() * means.T * weights
        members = [list(m) if isinstance(m, sympy.Tuple) else [m] for m in config.space.expressions()]
        self.domain, self.functions = config.domain, sympy.Matrix(members).T * inverse  # [component, j]
        count = len(config) if len(members[0]) > 1 else 1
        self._signs = np.array([(1, *signs) for signs in product((1, -1), repeat=count - 1)]).T

    def _largest(self, values):
        """For values [..., component, j]."""
        if values.shape[-2] == 1:
            return np.abs(values).sum(axis=(-1, -2))
        return np.sqrt(((values @ self._signs) ** 2).sum(axis=-2).max(axis=-1))

    def at(self, point):
        """At one point, to 60 digits."""
        values = self.functions.xreplace(dict(zip(X, map(sympy.Rational, map(str, point)), strict=False))).evalf(70)
        if values.rows == 1:
            return sum(map(abs, values))
        floats = np.array((values / max(map(abs, values))).tolist(), float)
        order = np.argsort(-((floats @ self._signs) ** 2).sum(axis=0))[:8]
        return max((values * sympy.Matrix(self._signs[:, k].tolist())).norm() for k in order)

    def maximum(self):
        """The largest value that sampling and a local search find on the domain, in float64."""
        if isinstance(self.domain, Polygon):
            return max(self._on(Simplex(piece.corners())) for piece in self.domain.pieces)
        return self._on(self.domain)

    def _on(self, shape):
        cell, offset, matrix = _placement(shape)
        n, terms = matrix.cols, [_pulled_back(f, offset, matrix) for f in self.functions]
        powers = sorted(set().union(*terms))
        table = np.array([[float(f.get(alpha, 0)) for f in terms] for alpha in powers])

        def values(v):
            """Any v in R^(n + 1) stands for a point of the cell."""
            unit = v / np.linalg.norm(v, axis=1, keepdims=True)
            y = {"ball": unit, "simplex": unit**2, "cube": np.sin(v)}[cell][:, :n]
            if isinstance(shape, Annulus):
                hole = float(shape.inner / shape.outer)
                y = y / np.linalg.norm(y, axis=1, keepdims=True) * (hole + (1 - hole) * np.sin(v[:, n:]) ** 2)
            found = (y[:, None] ** np.array(powers)).prod(axis=2) @ table
            return self._largest(found.reshape(-1, *self.functions.shape))

        samples = 2 * np.random.default_rng(0).normal(size=(2000, n + 1))
        best = samples[np.argsort(-(sampled := values(samples)))[:3]]
        top = sampled.max()
        return top * max(-minimize(lambda v: -values(v[None])[0] / top, v, options={"gtol": 1e-9}).fun for v in best)
