"""The determinant f of a system in ball arithmetic: its values, and polynomials within a proved distance of it."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import sympy
from flint import acb, acb_mat, arb, arb_mat, arb_poly, ctx, fmpq

from histosym.numbers.balls import enclose
from histosym.numbers.held import Held
from histosym.numbers.precision import at_precision
from histosym.sweeps.rational import mixture
from histosym.sweeps.ratios import polynomials
from histosym.sweeps.systems import System
from histosym.sweeps.zeros import Search

_MOST_SAMPLES = 400
_REACHES = (4, 32, 2**10, 2**40)  # the radius of the disc on which f is bounded, over that of the cell


class Undefined(Exception):
    """The data take a root of a negative number, all over an interval."""


class Model(NamedTuple):
    """For s in [-1, 1], f(centre + radius·s) and its derivative by s are within ``error`` of the polynomial's."""

    polynomial: arb_poly
    centre: fmpq
    radius: fmpq
    error: arb


def evaluated(number: sympy.Expr, x: Any) -> Any:
    """At a real ball, the values where they exist. At a complex ball, finite only if the function is analytic there."""
    if not number.free_symbols or number.is_Symbol:
        return x if number.is_Symbol else type(x)(enclose(number))
    if number.is_Add or number.is_Mul:
        parts = [evaluated(part, x) for part in number.args]
        return sum(parts) if number.is_Add else math.prod(parts)
    inner, is_real = evaluated(number.args[0], x), isinstance(x, arb)
    if isinstance(number, Held) or not inner.is_finite():
        return inner if inner.is_finite() else inner * arb.nan()
    if isinstance(number, sympy.Abs):
        return abs(inner) if is_real else inner if inner.real > 0 else -inner if inner.real < 0 else inner * arb.nan()
    if not number.is_Pow:
        return getattr(inner, number.func.__name__)()
    if (index := number.exp.q) > 1:
        if is_real and inner < 0:
            raise Undefined
        if inner.real > 0:
            inner = inner.root(index)
        else:
            inner = arb(0).union(inner.abs_upper().root(index)) if is_real else inner * arb.nan()
    power = math.prod([inner] * abs(number.exp.p))  # Arb's own power of a ball around zero is nan
    return power if number.exp.p > 0 else 1 / power


class Determinant:
    """det V, or det B·V for a taller V, at the working precision. This kind takes any functions of the symbol."""

    #: Whether V is singular at 0, and f lacks that zero.
    omits_zero = False

    def __init__(self, system: System, search: Search) -> None:
        self.system, self.search = system, search

    def matrix(self, x: Any) -> Any:
        rows = [list(row) for row in self.system.build(cache(lambda number: evaluated(number, x)))]
        self.search.spend(50_000 + 5_000 * len(rows) * len(rows[0]))
        return (arb_mat if isinstance(x, arb) else acb_mat)(rows)

    def _square(self, matrix: Any) -> Any:
        rows, columns = matrix.nrows(), matrix.ncols()
        self.search.spend(50_000 + 15 * rows * columns**2 * (2 + ctx.prec / 64) ** 1.3)
        return matrix if rows == columns else type(matrix)(mixture(rows, columns, 1)) * matrix

    def __call__(self, x: Any) -> Any:
        return self._square(self.matrix(x)).det()

    def is_regular(self, x: arb) -> bool:
        """Whether V itself is proved to have independent columns, wherever it is defined in the ball."""
        try:
            matrix = self.matrix(x)
        except Undefined:
            return True
        tall = matrix.nrows() > matrix.ncols()
        return bool(abs(self._square(matrix.transpose() * matrix if tall else matrix).det()) > 0)

    def model(self, low: fmpq, high: fmpq) -> Model | None:
        """By Cauchy's estimate; docs/sweep.md derives the error. None if f is not plainly analytic around the cell."""
        centre, radius = (low + high) / 2, (high - low) / 2
        if not (bounds := [(reach, b) for reach in _REACHES if (b := self._bound(centre, radius * reach)).is_finite()]):
            return None
        size = max(abs(self(acb(centre + radius * fmpq(k, 7)))).upper() for k in (-3, 5))
        gaps = [(float((b / size).log()) / math.log(2) if size > 0 and b > 0 else 0, reach, b) for reach, b in bounds]
        count, reach, bound = min(((gap + ctx.prec / 10) / math.log2(reach), reach, b) for gap, reach, b in gaps)
        if not count <= _MOST_SAMPLES:
            return None
        count = max(math.ceil(count), 4)
        taylor = _interpolated(lambda z: self(z * radius + centre), count)
        return Model(arb_poly(taylor), centre, radius, (4 * count * bound / arb(reach) ** count).upper())

    def _bound(self, centre: fmpq, radius: fmpq) -> arb:
        """Hadamard's bound of |f| on a complex disc."""
        around = arb(0, arb(radius).upper())
        matrix = self.matrix(acb(around + centre, around))
        if not all(entry.is_finite() for entry in matrix.entries()):
            return arb.pos_inf()
        columns = self._square(matrix).transpose().tolist()
        squares = (sum((entry.abs_upper() ** 2 for entry in column), arb(0)) for column in columns)
        return math.prod((square.upper().sqrt() for square in squares), start=arb(1)).upper()


class PolynomialDeterminant(Determinant):
    """For rational functions of the symbol. Here f is the determinant of the `Polynomials`, and is its own model."""

    def __init__(self, system: System, search: Search) -> None:
        super().__init__(system, search)
        self._models: dict[int, Model] = {}
        self._precision = 2 * search.bits
        with at_precision(self._precision):
            self.form = polynomials(system, arb_poly, enclose)
        self._layers, self.omits_zero = list(map(arb_mat, self.form.layers())), any(self.form.lowest)

    def matrix(self, x: Any) -> Any:
        return self._at_power(math.prod([x] * self.form.step))

    def _at_power(self, u: Any) -> Any:
        if self._precision < ctx.prec:
            finer = polynomials(self.system, arb_poly, enclose, self.form)
            self._precision, self._layers = ctx.prec, list(map(arb_mat, finer.layers()))
        layers = [(arb_mat if isinstance(u, arb) else acb_mat)(layer) for layer in self._layers]
        total = layers.pop()
        for layer in reversed(layers):
            total = total * u + layer
        return total

    def model(self, low: fmpq, high: fmpq) -> Model:
        if ctx.prec not in self._models:
            form, radius = self.form, max(map(abs, self.search.cell))
            coefficients = [arb(0)] * (form.degree * form.step + 1)
            coefficients[:: form.step] = _interpolated(
                lambda z: self._square(self._at_power(z * radius**form.step)).det(), form.degree + 1
            )
            self._models[ctx.prec] = Model(arb_poly(coefficients), fmpq(0), radius, arb(0))
        return self._models[ctx.prec]


def _interpolated(function: Callable[[acb], acb], count: int) -> list[arb]:
    """The coefficients of the polynomial that agrees at the roots of unity with a function that is real on R."""
    half = [function(acb(fmpq(2 * k, count)).exp_pi_i()) for k in range(count // 2 + 1)]
    values = half + [value.conjugate() for value in reversed(half[1 : (count + 1) // 2])]
    return [value.real / count for value in acb.dft(values)]
