"""Λ and λ in mpmath: a second opinion on the enclosure, confirmed at a higher precision but not proved.

It has its own moments, derivatives, basis, linear algebra and optimiser. See docs/crosscheck.md.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, partial
from itertools import combinations, product
from math import comb, factorial, perm, prod
from operator import add
from typing import Any, NamedTuple

import mpmath
import numpy as np
import sympy
from flint import fmpz_mat
from numpy.polynomial.chebyshev import chebpts1, chebvander

from histosym import limits
from histosym.assembly.floats import require_domain
from histosym.configuration import Configuration, require_configuration
from histosym.errors import InputError, UndecidedError, checked_whole, located
from histosym.functionals import Functional
from histosym.geometry import Annulus, Point, Shape
from histosym.geometry.cells import BALL, CUBE, POINT, SIMPLEX
from histosym.geometry.cubature import cubature, float_map
from histosym.geometry.sampling import gauge
from histosym.geometry.shapes import Piece
from histosym.lebesgue.estimates import is_sparse, largest_sums, lebesgue_values, member_values, signs_of_long_sums
from histosym.numbers.exact import refuse_symbols, rows
from histosym.progress import Progress, silent
from histosym.spaces import Space
from histosym.spaces.basis import orthonormal_basis
from histosym.spaces.monomials import Exponent, LowerSet, by_component
from histosym.unisolvence.verdict import certify

# ----------------------------------------------------------------------------------------------------------------------
# Means of monomials in mpmath, by formulas that the enclosure does not use.
#
# The mean F_m of (t·x)^m over a shape is a form in t, whose coefficient of t^α is the mean of x^α times m!/α!.
# A form is a dictionary. Its keys hold α as the digits of one integer, so that they add when monomials multiply.

Form = dict[int, Any]
_BASE = 1024  # above the degree of any member of a space times any coefficient in `of`
_MOST_PRODUCTS = 20_000_000  # for the row of one datum


class Moments:
    """Rows of data of some monomials in y = (x - origin)/unit, as integers in units of 2^-bits."""

    def __init__(self, monomials: LowerSet, bits: int, origin: Sequence[Any], unit: Sequence[Any]) -> None:
        self.mp = mpmath.MPContext()
        self.mp.prec = self.bits = bits
        self.origin, self.unit = list(map(self.mp.mpf, origin)), list(map(self.mp.mpf, unit))
        self.degree, self.exponents, self.powers = monomials.degree, monomials.exponents, np.array(monomials.exponents)
        self._index = {_key(alpha): i for i, alpha in enumerate(self.exponents)}
        self._multinomials = np.array(
            [factorial(sum(alpha)) // prod(map(factorial, alpha)) for alpha in self.exponents], dtype=object
        )
        self._wider: dict[frozenset[Exponent], Moments] = {}

    def place(self, piece: Piece) -> tuple[list[Any], list[list[Any]]]:
        """The offset and the rows of the matrix of a piece, in y."""
        offset = [(_evaluate(self.mp, x) - o) / u for x, o, u in zip(piece.offset, self.origin, self.unit, strict=True)]
        return offset, [
            [_evaluate(self.mp, x) / u for x in row] for row, u in zip(piece.matrix, self.unit, strict=True)
        ]

    def at(self, y: Sequence[Any]) -> np.ndarray:
        """The row of the monomials' values at a point."""
        row = None
        for value, powers in zip(y, self.powers.T, strict=True):
            table = np.array([self._fixed(value**k) for k in range(int(powers.max()) + 1)], dtype=object)
            row = table[powers] if row is None else row * table[powers] >> self.bits
        return np.asarray(row)

    def over(self, shape: Shape, alpha: sympy.Expr = sympy.S.Zero) -> np.ndarray:
        """The row of the monomials' means over a shape, with the weight (1 - ρ²)^α."""
        if isinstance(shape, Annulus):
            return self._row(self._annulus(shape))
        if alpha != 0:
            return self._row(self._jacobi(shape, alpha))
        if shape.pieces[0].cell is POINT:
            return self.at(self.place(shape.pieces[0])[0])
        total = np.zeros(len(self.powers), dtype=object)
        for piece in shape.pieces:
            row = self._row(
                {BALL: self._ball, CUBE: self._cube, SIMPLEX: self._simplex}[piece.cell](*self._forms(piece))
            )
            total += row if piece.share == 1 else row * self._fixed(_evaluate(self.mp, piece.share)) >> self.bits
        return total

    def of(self, datum: Functional, components: int) -> np.ndarray:
        """The row of any datum. For fields it has the monomials in each component, one component after the other.

        The derivative ∂^β of y^α is α!/(α - β)! · y^(α-β) / unit^β. The coefficient in front of it is expanded in y.
        """
        if datum.is_mean:
            return self.over(datum.shape, datum.alpha)
        if len(self.powers) * sum(prod(k + 1 for k in term.power) for term in datum.terms) > _MOST_PRODUCTS:
            raise InputError("the coefficients in `of` have too many terms for the mpmath reference")
        wide = self._times(frozenset(term.power for term in datum.terms))
        means, row = wide.over(datum.shape, datum.alpha), np.zeros((components, len(self.powers)), dtype=object)
        for component, beta, power, coefficient in datum.terms:
            live = np.flatnonzero((self.powers >= beta).all(axis=1))
            factors = np.array([prod(map(perm, self.exponents[i], beta)) for i in live], dtype=object)
            lowered = [_key(self.exponents[i]) - _key(beta) for i in live]
            scale = _evaluate(self.mp, coefficient) / prod(map(pow, self.unit, beta))
            for shift, value in wide._expanded(power, scale).items():
                picked = means[[wide._index[key + shift] for key in lowered]]
                row[max(component - 1, 0), live] += factors * picked * self._fixed(value) >> self.bits
        return row.ravel()

    def members(self, space: Space) -> np.ndarray:
        """One row for each member of the space's basis: its coefficients in y, scaled so that the largest is 1."""
        one, rows = {0: self.mp.one}, []
        for member in space.polynomials:
            parts = [
                self._sum((1, 1, one, self._expanded(alpha, _evaluate(self.mp, value))) for alpha, value in terms)
                for terms in by_component(member)
            ]
            size = max(abs(value) for part in parts for value in part.values())
            rows.append([self._fixed(part.get(key, 0) / size) for part in parts for key in self._index])
        return np.array(rows, dtype=object)

    def _times(self, powers: frozenset[Exponent]) -> "Moments":
        """The same coordinates, with the monomials that ours become when these powers of x multiply them."""
        if powers not in self._wider:
            products = tuple((tuple(map(add, a, b)), sympy.S.One) for a in self.exponents for b in powers)
            monomials = LowerSet.dividing(len(self.unit), [products])
            self._wider[powers] = Moments(monomials, self.bits, self.origin, self.unit)
        return self._wider[powers]

    @cached_property
    def _powers_of_x(self) -> list[list[Form]]:
        coordinates = enumerate(zip(self.origin, self.unit, strict=True))
        return [self._powers({0: origin, _BASE**i: unit}) for i, (origin, unit) in coordinates]

    def _expanded(self, alpha: Exponent, coefficient: Any) -> Form:
        """coefficient·x^α as a polynomial in y."""
        result = {0: coefficient}
        for table, k in zip(self._powers_of_x, alpha, strict=True):
            result = self._sum([(1, 1, table[k], result)])
        return result

    def _forms(self, piece: Piece) -> tuple[Form, list[Form]]:
        """t·offset, and t·column for each column of the piece's matrix."""
        offset, matrix = self.place(piece)
        return _linear(offset), [_linear(axis) for axis in zip(*matrix, strict=True)]

    def _row(self, forms: list[Form]) -> np.ndarray:
        fixed = {key: self._fixed(value) for form in forms for key, value in form.items()}
        return np.array([fixed.get(key, 0) for key in self._index], dtype=object) // self._multinomials

    def _fixed(self, value: Any) -> int:
        return int(value.to_fixed(self.bits))  # with gmpy2 installed it is an mpz, which FLINT refuses

    def _sum(self, terms: Iterable[tuple[Any, int, Form, Form]]) -> Form:
        """The sum of (p/q)·short·long over the terms (p, q, short, long), with one rounding a coefficient.

        Terms outside our monomials are dropped. No product brings one back, since ours hold all their divisors.
        """
        products = defaultdict(list)
        for p, q, short, long in terms:
            for shift, factor in short.items():
                scaled = factor * p / q
                for key, value in long.items():
                    products[key + shift].append((scaled, value))
        return {key: self.mp.fdot(pairs) for key, pairs in products.items() if key in self._index}

    def _ball(self, center: Form, axes: list[Form]) -> list[Form]:
        """t·x has the density of L + √Q·u, with u weighted by (1 - u²)^((n-1)/2), L = t·c and Q = |Aᵀt|². So

        (n + m + 1) F_{m+1} = (n + 2m + 1) L F_m + m (Q - L²) F_{m-1}.
        """
        n, forms = len(axes), [{0: self.mp.one}, center]
        gap = self._sum([(-1, 1, center, center), *((1, 1, axis, axis) for axis in axes)])
        for m in range(1, self.degree):
            forms.append(self._sum([(n + 2 * m + 1, n + m + 1, center, forms[m]), (m, n + m + 1, gap, forms[m - 1])]))
        return forms

    def _radial(self, center: Form, axes: list[Form], even: Sequence[Any]) -> list[Form]:
        """For any weight on a ball that depends on the radius alone: t·x is L + √Q·u, and u^2j has the mean even[j]."""
        lines, squares = self._powers(center), self._powers(self._sum((1, 1, axis, axis) for axis in axes))
        return [
            self._sum((comb(m, 2 * j) * even[j], 1, squares[j], lines[m - 2 * j]) for j in range(m // 2 + 1))
            for m in range(self.degree + 1)
        ]

    def _jacobi(self, shape: Shape, alpha: sympy.Expr) -> list[Form]:
        """Under the weight (1 - ρ²)^α in k dimensions, u^2j has the mean (1/2)_j / (k/2 + α + 1)_j."""
        piece, mp = shape.pieces[0], self.mp
        if piece.cell is not BALL:  # a segment, which is a ball of one dimension
            ends = list(zip(shape.outline[0], shape.outline[-1], strict=True))
            piece = Piece(BALL.name, tuple((a + b) / 2 for a, b in ends), tuple(((b - a) / 2,) for a, b in ends))
        base = _evaluate(mp, alpha + 1) + mp.mpf(shape.own_dimension) / 2
        return self._radial(*self._forms(piece), [mp.rf(0.5, j) / mp.rf(base, j) for j in range(self.degree // 2 + 1)])

    def _annulus(self, shape: Annulus) -> list[Form]:
        """With q = inner/outer, ρ^k has the mean n (1 - q^(n+k)) / ((n + k)(1 - qⁿ)), in which 1 - q is cancelled."""
        n, mp, q = shape.dimension, self.mp, _evaluate(self.mp, shape.inner / shape.outer)
        even = []
        for j in range(self.degree // 2 + 1):
            radial = n * mp.polyval([1] * (n + 2 * j), q) / ((n + 2 * j) * mp.polyval([1] * n, q))
            even.append(radial * mp.rf(0.5, j) / mp.rf(n / 2, j))
        return self._radial(*self._forms(shape.hull.pieces[0]), even)

    def _cube(self, center: Form, axes: list[Form]) -> list[Form]:
        """A sum of independent uniform variables, one an axis, whose moments combine by the binomial theorem."""
        forms = self._powers(center)
        for powers in map(self._powers, axes):
            forms = [
                self._sum((comb(m, k), k + 1, powers[k], forms[m - k]) for k in range(0, m + 1, 2))
                for m in range(self.degree + 1)
            ]
        return forms

    def _simplex(self, first: Form, edges: list[Form]) -> list[Form]:
        """A j-simplex is a cone over a (j-1)-simplex G: (m + j) F_m = j G_m + m (t·apex) F_{m-1}."""
        forms, one = self._powers(first), {0: self.mp.one}
        for j, edge in enumerate(edges, 1):
            apex = self._sum([(1, 1, one, first), (1, 1, one, edge)])
            for m in range(1, self.degree + 1):
                forms[m] = self._sum([(j, m + j, one, forms[m]), (m, m + j, apex, forms[m - 1])])
        return forms

    def _powers(self, form: Form) -> list[Form]:
        powers = [{0: self.mp.one}]
        for _ in range(self.degree):
            powers.append(self._sum([(1, 1, form, powers[-1])]))
        return powers


def _key(alpha: Exponent) -> int:
    return sum(power * _BASE**i for i, power in enumerate(alpha))


def _linear(vector: Sequence[Any]) -> Form:
    return {_BASE**i: value for i, value in enumerate(vector) if value}


def _evaluate(mp: mpmath.MPContext, number: sympy.Expr) -> Any:
    """An exact number in this context. SymPy adds working digits where terms cancel."""
    if number.is_Rational:
        return mp.mpf(number.p) / number.q
    return mp.mpf(sympy.re(number.evalf(mp.dps + 3, maxn=2 * mp.dps + 100)))


# ----------------------------------------------------------------------------------------------------------------------
# The Lagrange basis to any precision, without a high-precision inverse.
#
# Float64 supplies factors T_1, T_2, ... such that Q = V T_1 T_2 ... has nearly orthonormal columns; each
# takes up to 13 digits off the condition number. Then ℓ(x) = Q (QᵀQ)⁻¹ Tᵀ w(x), for interpolation and least squares
# alike, and QᵀQ ≈ I is inverted by correcting with residuals. The factors only steer: the residuals come from V.
# Matrices are integers in units of a power of two, so their products are exact.

_FACTOR_BITS = 50
_SHIFT = 1e-13  # singular values below this part of the largest are noise in float64, and are not inverted
_WELL_CONDITIONED = 1e5
_DIRECTIONS, _MOST_TIED_SIGNS = 1024, 32  # from which the signs for a field are sought, and how many are checked
_LEAST_NORM = 1e-3  # a matrix that is smaller as a whole is scaled up first


class _PrecisionTooLow(ArithmeticError):
    """The working precision cannot carry this matrix, or the matrix is singular."""


class _Factor:
    """A float64 matrix, rounded to integers."""

    def __init__(self, values: np.ndarray) -> None:
        self.matrix = fmpz_mat(*values.shape, list(map(int, np.ldexp(values, _FACTOR_BITS).ravel().tolist())))
        self.growth = max(0, math.ceil(math.log2(np.linalg.norm(values))))  # the bits that a product with it loses


class _PreconditionedMatrix:
    """V at one precision. Rows in and out are object arrays of integers, in units of 2^-bits."""

    def __init__(
        self, config: Configuration, bits: int, progress: Progress, earlier: "_PreconditionedMatrix | None" = None
    ) -> None:
        """Form V. An ``earlier`` matrix, at a lower precision, lends its coordinates and its factors."""
        frame = (earlier.moments.origin, earlier.moments.unit) if earlier else _frame(config, bits)
        self.bits, self.space = bits, config.space
        self.moments: Moments = Moments(config.space.divisors, bits, *frame)
        self.means, length = fmpz_mat(len(config), config.space.components * len(self.moments.powers)), 0
        for i, datum in enumerate(config.data):
            progress(f"mpmath at {bits} bits: the means over support {i + 1} of {len(config)}")
            length = max(length, _length(row := self.moments.of(datum, config.space.components)))
            for j, value in enumerate(row):
                self.means[i, j] = value
        #: V is held divided by 2^shift, so that no entry is above 2. Plain means never are.
        self.shift: int = earlier.shift if earlier else max(0, length - bits - 1)
        if self.shift:
            self.means = fmpz_mat((_array(self.means) >> self.shift).tolist())
        self.factors: list[_Factor] = earlier.factors if earlier else []
        #: For a space that is not of total degree: its basis in our monomials, a first factor that is not square.
        self.members = None if config.space.is_total else fmpz_mat(self.moments.members(config.space).T.tolist())
        self.orthonormal: np.ndarray = earlier.orthonormal if earlier else self._precondition(progress)

    @property
    def lost_bits(self) -> int:
        return sum(factor.growth for factor in self.factors) + self.means.nrows().bit_length() + 8

    def _precondition(self, progress: Progress) -> np.ndarray:
        """Finds the factors, and returns Q in float64."""
        product = self._in_space(self.means)
        while self.lost_bits + 40 < self.bits:
            progress(f"preconditioning, step {len(self.factors) + 1}")
            rough = _to_floats(_array(product), self.bits + _FACTOR_BITS * len(self.factors))
            _, singular, right = np.linalg.svd(rough, full_matrices=False)
            largest = max(singular[0], _LEAST_NORM)
            inverse = right.T / np.maximum(singular, _SHIFT * largest)
            self.factors.append(_Factor(inverse))
            if largest < _WELL_CONDITIONED * singular[-1]:
                return rough @ inverse
            product = product * self.factors[-1].matrix
        raise _PrecisionTooLow

    def _in_space(self, rows: fmpz_mat) -> fmpz_mat:
        return rows if self.members is None else fmpz_mat((_array(rows * self.members) >> self.bits).tolist())

    def straighten(self, rows: np.ndarray) -> np.ndarray:
        """rows·T."""
        product = self._in_space(fmpz_mat(rows.tolist()))
        for factor in self.factors:
            product = product * factor.matrix
        return _array(product) >> _FACTOR_BITS * len(self.factors)

    def _unstraighten(self, rows: np.ndarray) -> np.ndarray:
        """rows·Tᵀ."""
        product = fmpz_mat(rows.T.tolist())
        for factor in reversed(self.factors):
            product = factor.matrix * product
        if self.members is not None:
            product = fmpz_mat((_array(self.members * product) >> self.bits).tolist())
        return _array(product).T >> _FACTOR_BITS * len(self.factors)

    def _means_of(self, polynomials: np.ndarray) -> np.ndarray:
        return _array(self.means * fmpz_mat(polynomials.T.tolist())).T >> self.bits

    def _combine(self, weights: np.ndarray) -> np.ndarray:
        return _array(fmpz_mat(weights.tolist()) * self.means) >> self.bits

    def _solve(self, right: np.ndarray) -> np.ndarray:
        """The monomial coefficients Tz, where QᵀQ z = right, one system a row."""
        solution, last = right, math.inf
        while True:
            polynomials = self._unstraighten(solution)
            residual = right - self.straighten(self._combine(self._means_of(polynomials)))
            size = _length(residual)
            if size <= self.lost_bits:
                return polynomials
            if size > last - 4:
                raise _PrecisionTooLow
            solution, last = solution + residual, size

    def in_components(self, rows: Sequence[np.ndarray]) -> np.ndarray:
        """From rows of means of the monomials, the rows of the means of each component."""
        return np.kron(np.eye(self.space.components, dtype=object), np.array(rows))

    def lebesgue(self, rows: Sequence[np.ndarray]) -> list[tuple[Any, np.ndarray]]:
        """λ, and the signs that give it, under each functional, which is given by its row of monomial means."""
        values = self._means_of(self._solve(self.straighten(self.in_components(rows))))
        blocks = values.reshape(self.space.components, len(rows), -1).swapaxes(0, 1)
        return [(self.size(block @ (signs := _best_signs(block)), self.bits), signs) for block in blocks]

    def size(self, vector: np.ndarray, bits: int) -> Any:
        """The length of an interpolant's value, from its components in units of 2^-bits. A scalar keeps its sign."""
        mp = self.moments.mp
        return mp.ldexp(vector[0] if len(vector) == 1 else mp.sqrt(vector @ vector), -bits - self.shift)

    def fit(self, data: np.ndarray) -> np.ndarray:
        """The monomial coefficients of Σ data_i ℓ_i, for each row of whole numbers."""
        return self._solve(self.straighten(self._combine(data.astype(object) << self.bits)))


def _best_signs(values: np.ndarray) -> np.ndarray:
    """The signs for which ``values @ signs`` is longest, for integers [component, function].

    For fields, float64 suggests the candidates. Each is improved exactly, by one sign at a time.
    """
    if len(values) == 1:
        return np.where(values[0] < 0, -1, 1)
    rough = _to_floats(values, _length(values))
    [found], [lengths] = signs_of_long_sums(rough[None], _DIRECTIONS)
    tied = found[lengths >= lengths.max() * (1 - TIE)]
    _, distinct = np.unique((tied @ rough.T).round(9), axis=0, return_index=True)
    candidates, squares = tied[distinct[:_MOST_TIED_SIGNS]].astype(int), (values * values).sum(axis=0)
    for signs in candidates:
        while (gains := squares - signs * (values @ signs @ values)).max() > 0:
            signs[np.argmax(gains)] *= -1
    return max(candidates, key=lambda signs: ((values @ signs) ** 2).sum())


def _frame(config: Configuration, bits: int) -> tuple[list[Any], list[Any]]:
    """The middle and the half-widths of a box about the supports."""
    mp = mpmath.MPContext()
    mp.prec = bits
    ends: list[list[Any]] = [[] for _ in range(config.dimension)]
    for piece in (piece for shape in config.shapes for piece in shape.hull.pieces):
        for axis, start, row in zip(ends, piece.offset, piece.matrix, strict=True):
            value, slopes = _evaluate(mp, start), [_evaluate(mp, x) for x in row]
            if piece.cell is SIMPLEX:
                axis += [value, *(value + slope for slope in slopes)]
            else:
                axis += [value + side * mp.fsum(slopes, absolute=True) for side in (-1, 1)]
    return [(min(axis) + max(axis)) / 2 for axis in ends], [(max(axis) - min(axis)) / 2 or 1 for axis in ends]


def _array(matrix: fmpz_mat) -> np.ndarray:
    return np.array(list(map(int, matrix.entries())), dtype=object).reshape(matrix.nrows(), -1)


def _length(integers: np.ndarray) -> int:
    return int(abs(integers).max()).bit_length()


def _to_floats(integers: np.ndarray, bits: int) -> np.ndarray:
    """integers/2^bits, to 80 binary places."""
    return np.ldexp((integers << 80 >> bits).astype(float), -80)


# ----------------------------------------------------------------------------------------------------------------------
# λ in float64 from high-precision values: what the mpmath reference looks at to decide where to compute.
#
# Each reference shape is the image of a space without boundary (angles for the cube, a sphere for the ball and the
# simplex, a sphere and an angle for the annulus), where a maximum on a face or in a corner is a critical point like
# any other.

TIE = 1e-8  # values of the sketch this close to the largest may be the largest
_MOST_SKETCH_ERROR = 1e-10
_MOST_IN_PLACE_OF_MEMBERS = 3000  # polynomials, to sketch a sparse span whose own members are ill conditioned
_CHECKS = 20  # points at which a sketch in those members is checked


def _project(reference: str, lifted: Any, functions: Any) -> list[Any]:
    """The local coordinates of a lifted point. ``functions`` is NumPy for arrays of coordinates, or mpmath."""
    if reference == "cube":
        return [functions.cos(angle) for angle in lifted]
    square = sum(u * u for u in (lifted[:-1] if reference == "annulus" else lifted))
    if reference == "simplex":
        return [u * u / square for u in lifted[:-1]]
    point = [u / functions.sqrt(square) for u in lifted[:-1]]
    return [*point, functions.cos(lifted[-1])] if reference == "annulus" else point


class _Patch(NamedTuple):
    """A piece of the domain, whose local coordinates are those of its unit cell. Or an annulus in that piece.

    ``hole`` is then inner/outer, and the coordinates are a direction, and a number from -1 to 1 across the width.
    """

    piece: Piece
    hole: sympy.Expr | None = None

    @property
    def reference(self) -> str:
        return self.piece.reference if self.hole is None else "annulus"

    @property
    def dimension(self) -> int:
        return len(self.piece.matrix[0])

    def random_points(self, count: int, seed: int = 0) -> np.ndarray:
        """Local coordinates, one point a row, that crowd toward the boundary."""
        lifted = np.random.default_rng(seed).normal(size=(self.dimension + (self.reference != "cube"), count))
        return np.array(_project(self.reference, lifted * np.pi, np)).T

    def locator(self, moments: Moments) -> Callable[[Sequence[Any]], list[Any]]:
        """The map from local coordinates to y, in mpmath."""
        mp, (offset, matrix) = moments.mp, moments.place(self.piece)
        half = None if self.hole is None else _evaluate(mp, (1 - self.hole) / 2)

        def locate(local: Sequence[Any]) -> list[Any]:
            if half is not None:
                radius = (1 - half + half * local[-1]) / mp.norm(local[:-1])
                local = [radius * u for u in local[:-1]]
            return [start + mp.fdot(row, local) for start, row in zip(offset, matrix, strict=True)]

        return locate

    def pull(self, points: np.ndarray) -> np.ndarray:
        """From the user's coordinates to the local ones, one point a row."""
        matrix, offset = float_map(self.piece)
        local = np.linalg.lstsq(matrix, (points - offset).T, rcond=None)[0].T
        if self.hole is None:
            return local
        radii, half = np.linalg.norm(local, axis=1, keepdims=True), float((1 - self.hole) / 2)
        return np.hstack([local / radii, (radii - 1) / half + 1])


#: From local coordinates, one point a row, the values of some functions, one a column.
_Table = Callable[[np.ndarray], np.ndarray]


def _spread_nodes(table: _Table, pool: np.ndarray, count: int) -> np.ndarray:
    """Points of the pool at which to interpolate in the table's ``count`` functions, by pivoting."""
    from scipy.linalg import lu

    return pool[np.argsort(lu(table(pool), p_indices=True)[0])[:count]]


def _full_table(patch: _Patch, degree: int, most: int) -> tuple[_Table, np.ndarray]:
    """A well-conditioned basis that holds all polynomials up to the degree on the patch, and nodes for it."""
    n = patch.dimension
    on_sphere = comb(degree + n - 1, degree) + comb(degree + n - 2, n - 1) if patch.hole is not None else 0
    if (size := on_sphere * (degree + 1) or comb(degree + n, n)) > most:
        raise InputError(
            f"the mpmath reference would look for the maximum of λ with {size} polynomials, past its limit of {most}"
        )
    if patch.hole is None:
        table = orthonormal_basis(patch.reference, n, degree).values
        return table, _spread_nodes(table, patch.random_points(6 * size + 50), size)

    def around(directions: np.ndarray) -> np.ndarray:
        """Those that are even in the last coordinate, and those that are odd."""
        even = orthonormal_basis(BALL.name, n - 1, degree).values(directions[:, :-1])
        if not degree:
            return even
        odd = orthonormal_basis(BALL.name, n - 1, degree - 1).values(directions[:, :-1])
        return np.hstack([even, odd * directions[:, -1:]])

    def products(local: np.ndarray) -> np.ndarray:
        return (around(local[:, :-1])[:, :, None] * chebvander(local[:, -1], degree)[:, None]).reshape(-1, size)

    directions = _spread_nodes(around, patch.random_points(6 * on_sphere + 50)[:, :-1], on_sphere)
    return products, np.array([[*direction, s] for direction in directions for s in chebpts1(degree + 1)])


def _member_table(patch: _Patch, space: Space, mp: Any) -> tuple[_Table, np.ndarray]:
    """The components of the space's own members, each scaled to about 1 on the patch, and nodes for them."""
    exact = [(start, *row) for start, row in zip(patch.piece.offset, patch.piece.matrix, strict=True)]
    rows = [[_evaluate(mp, x) for x in row] for row in exact]
    reach = [mp.fsum(row, absolute=True) or mp.one for row in rows]
    place = np.array([[float(x / size) for x in row] for row, size in zip(rows, reach, strict=True)])
    parts = []
    for terms in filter(None, (part for member in space.polynomials for part in by_component(member))):
        scaled = [(alpha, _evaluate(mp, value) * prod(map(pow, reach, alpha))) for alpha, value in terms]
        largest = max(abs(value) for _, value in scaled)
        parts.append([(alpha, float(value / largest)) for alpha, value in scaled])
    half = None if patch.hole is None else float((1 - patch.hole) / 2)

    def unscaled(local: np.ndarray) -> np.ndarray:
        local = local if half is None else local[:, :-1] * (1 - half + half * local[:, -1:])
        return member_values(parts, place[:, 0] + local @ place[:, 1:].T)

    pool = patch.random_points(6 * len(parts) + 5000)
    sizes = np.maximum(np.abs(unscaled(pool)).max(axis=0), 1e-300)

    def table(local: np.ndarray) -> np.ndarray:
        return unscaled(local) / sizes

    return table, np.vstack([_spread_nodes(table, pool, len(parts)), patch.random_points(_CHECKS, seed=1)])


class _Sketch:
    """λ on one patch of the domain in float64, in units of 2^exponent, and accurate however ill conditioned V is.

    The Lagrange basis is evaluated in high precision at well-spread points, and interpolated from there.
    """

    def __init__(self, system: _PreconditionedMatrix, patch: _Patch) -> None:
        space, most = system.space, limits.MAX_UNKNOWNS
        self.patch, self.degree, self.components = patch, space.degree, space.components
        if is_sparse(space):
            self.table, nodes = _member_table(patch, space, system.moments.mp)
            values, table = self._values(system, nodes), self.table(nodes)
            self.coefficients = np.linalg.lstsq(table, values, rcond=None)[0]
            if np.abs(table @ self.coefficients - values).max() <= _MOST_SKETCH_ERROR * np.abs(values).max():
                return
            most = _MOST_IN_PLACE_OF_MEMBERS
        with (
            located("the members of the span are too near to dependent for float64")
            if is_sparse(space)
            else nullcontext()
        ):
            self.table, nodes = _full_table(patch, space.degree, most)
        self.coefficients = np.linalg.solve(self.table(nodes), self._values(system, nodes))

    def _values(self, system: _PreconditionedMatrix, nodes: np.ndarray) -> np.ndarray:
        """A row for each node, with the ℓ_i of one component after the other. Sets the exponent."""
        points = map(self.patch.locator(system.moments), nodes.tolist())
        rows = system.straighten(system.in_components(list(map(system.moments.at, points))))
        self.exponent = _length(rows) - system.bits
        values = _to_floats(rows, system.bits + self.exponent) @ system.orthonormal.T
        return np.hstack(np.split(values, self.components))

    def lagrange(self, local: np.ndarray) -> np.ndarray:
        """[point, component, function], at local coordinates, one point a row."""
        return (self.table(local) @ self.coefficients).reshape(len(local), self.components, -1)

    def lebesgue(self, local: np.ndarray, directions: np.ndarray | None = None) -> np.ndarray:
        """λ at each point. For fields, with a unit vector t for each point, it is Σ|ℓ_i·t|, which is at most λ."""
        step, parts = max(1, 2**19 // max(self.coefficients.shape[1], len(self.coefficients) // 8)), []
        for block in (slice(start, start + step) for start in range(0, len(local), step)):
            values = self.lagrange(local[block])
            parts.append(lebesgue_values(values if directions is None else directions[block, None] @ values))
        return np.concatenate(parts)


def _sketch_domain(system: _PreconditionedMatrix, domain: Shape) -> list[_Sketch]:
    """One sketch a patch, all in one unit."""
    hole = domain.inner / domain.outer if isinstance(domain, Annulus) else None
    sketches = [_Sketch(system, _Patch(piece, hole)) for piece in domain.hull.pieces]
    exponent = max(sketch.exponent for sketch in sketches)
    for sketch in sketches:
        sketch.coefficients, sketch.exponent = np.ldexp(sketch.coefficients, sketch.exponent - exponent), exponent
    return sketches


def sketch_points(sketches: list[_Sketch], points: np.ndarray) -> np.ndarray:
    """λ at points of the domain."""
    values, owners = np.empty(len(points)), _owners(sketches, points)
    for k in np.unique(owners):
        values[owners == k] = sketches[k].lebesgue(sketches[k].patch.pull(points[owners == k]))
    return values


def sketch_supports(sketches: list[_Sketch], supports: Sequence[Shape]) -> np.ndarray:
    """Σ|mean of ℓ_i| over supports that each lie in one piece, for sketches of scalars in an orthonormal basis."""
    values = []
    for shape in supports:
        nodes, weights = cubature(shape, sketches[0].degree)
        sketch = sketches[_owners(sketches, weights[None] @ nodes)[0]]
        basis = orthonormal_basis(sketch.patch.reference, sketch.patch.dimension, sketch.degree)
        values.append(np.abs(basis.sums(sketch.patch.pull(nodes).T[:, None], weights) @ sketch.coefficients).sum())
    return np.array(values)


def _owners(sketches: list[_Sketch], points: np.ndarray) -> np.ndarray:
    patches = [sketch.patch for sketch in sketches]
    return np.argmin([gauge(patch.piece.reference, patch.pull(points).T) for patch in patches], axis=0)


# ----------------------------------------------------------------------------------------------------------------------
# Where λ may be largest: the starting points that float64 suggests to the mpmath reference.

_COARSE_CELLS, _FINE_CELLS = 300_000, 6_000
_MOST_STARTS, _MOST_ALIKE = 400, 12
_MOST_MESHED_COMPONENTS = 3  # of a field. Beyond that, the best direction is sought at each point


class _Start(NamedTuple):
    patch: _Patch
    lifted: Sequence[Any]
    signs: np.ndarray  # of ℓ_1..ℓ_M there


def _find_starts(sketches: list[_Sketch], progress: Progress) -> list[_Start]:
    """A start at each peak of λ that may be the highest, the highest first."""
    best, found = 0.0, []
    for sketch in sketches:
        lifted, values = _zoom(sketch, best, progress)
        best = values.max(initial=best)
        lifted, values = lifted[high := values >= best * (1 - 2 * TIE)], values[high]
        if len(values):
            points, all_signs = _with_signs(sketch, lifted, 1e-13 * best)
            found += [(v, sketch, point, signs) for v, point, signs in zip(values, points, all_signs, strict=True)]
    starts: list[_Start] = []
    alike: dict[tuple[int, bytes], list[np.ndarray]] = {}
    for value, sketch, point, signs in sorted(found, key=lambda entry: -entry[0]):
        if value < best * (1 - 2 * TIE) or len(starts) == _MOST_STARTS:
            break
        taken = alike.setdefault((id(sketch), signs.tobytes()), [])
        apart = 0.1 / (sketch.degree + 1)
        if len(taken) < _MOST_ALIKE and all(np.abs(point - other).max() > apart for other in taken):
            taken.append(point)
            starts.append(_Start(sketch.patch, point.tolist(), signs))
    return starts


def _with_signs(sketch: _Sketch, cells: np.ndarray, noise: float) -> tuple[np.ndarray, np.ndarray]:
    """The lifted points of the domain that the cells stand for, and the signs that give λ there."""
    lifted, directions = _split(sketch, cells)
    values = sketch.lagrange(np.array(_project(sketch.patch.reference, lifted.T, np)).T)
    if directions is None and sketch.components > 1:
        directions = largest_sums(values)
        directions /= np.maximum(np.linalg.norm(directions, axis=1, keepdims=True), 1e-300)
    along = values if directions is None else directions[:, None] @ values
    return lifted, np.where(along[:, 0] < -noise, -1, 1)


def _split(sketch: _Sketch, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """The lifted points of the domain, and the unit vectors t if they are meshed too."""
    if not _meshes_directions(sketch):
        return cells, None
    lifted, directions = np.hsplit(cells, [-sketch.components])
    return lifted, directions / np.linalg.norm(directions, axis=1, keepdims=True)


class _Mesh(NamedTuple):
    """The first cells on one factor of the lifted domain: their centres, and the axes along which they extend."""

    centres: np.ndarray
    axes: np.ndarray
    half: float  # of the width of a cell
    frequency: int  # the highest of the ℓ_i along this factor
    norm: float = 2  # in which distances are measured


def _meshes(sketch: _Sketch) -> list[_Mesh]:
    """One for each factor, with that of the directions t of a field last. A sphere is meshed on the cube about it."""
    reference, n, degree = sketch.patch.reference, sketch.patch.dimension, max(1, sketch.degree)

    def angles(count: int) -> _Mesh:
        return _Mesh(np.full((1, count), np.pi / 2), np.arange(count)[None], np.pi / 2, degree, np.inf)

    def faces(centres: np.ndarray, half: float, frequency: int) -> _Mesh:
        axes = [np.delete(np.arange(centres.shape[1]), face) for face in np.abs(centres).argmax(axis=1)]
        return _Mesh(centres, np.array(axes), half, frequency)

    if reference == "cube":
        meshes = [angles(n)]
    elif reference == "annulus":
        meshes = [faces(np.vstack([np.eye(n), -np.eye(n)]), 1, degree), angles(1)]
    else:
        sides = np.array(list(product(*[(-1, 1) if reference == "ball" else (1,)] * n, (1,))))
        centres = np.vstack([sides * (1 + face) / 2 for face in np.eye(n + 1)])
        meshes = [faces(centres, 0.5, degree * (2 if reference == "simplex" else 1))]
    return [*meshes, faces(np.eye(sketch.components), 1, 1)] if _meshes_directions(sketch) else meshes


def _meshes_directions(sketch: _Sketch) -> bool:
    return 1 < sketch.components <= _MOST_MESHED_COMPONENTS


def _zoom(sketch: _Sketch, best: float, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
    """Halve the cells of a mesh, an axis at a time, and keep those whose value is within reach of the best.

    At a distance ρ_i along each factor, a polynomial with the frequencies σ_i falls from its peak by at most
    (Σ σ_i ρ_i)²/2. Twice that is allowed here.
    """
    meshes = _meshes(sketch)
    picks = np.indices([len(mesh.centres) for mesh in meshes]).reshape(len(meshes), -1)
    firsts = np.cumsum([0] + [mesh.centres.shape[1] for mesh in meshes])
    cells = np.hstack([mesh.centres[pick] for mesh, pick in zip(meshes, picks, strict=True)])
    axes = np.hstack([mesh.axes[pick] + first for mesh, pick, first in zip(meshes, picks, firsts, strict=False)])
    factor = np.repeat(range(len(meshes)), [mesh.axes.shape[1] for mesh in meshes])
    half, frequency = np.array([(meshes[k].half, meshes[k].frequency) for k in factor], float).T
    while True:
        axis = np.argmax(half * frequency)
        half[axis] /= 2
        step = half[axis] * np.eye(cells.shape[1])[axes[:, axis]]
        cells, axes = np.vstack([cells - step, cells + step]), np.vstack([axes, axes])
        margin = sum(m.frequency * np.linalg.norm(half[factor == k], m.norm) for k, m in enumerate(meshes)) ** 2
        if margin > 0.8 and len(cells) < _COARSE_CELLS:
            continue
        progress(f"searching for the maximum among {len(cells)} cells")
        lifted, directions = _split(sketch, cells)
        values = sketch.lebesgue(np.array(_project(sketch.patch.reference, lifted.T, np)).T, directions)
        best = values.max(initial=best)
        order = np.argsort(-values)[: _COARSE_CELLS if margin > 1e-3 else _FINE_CELLS]
        kept = order[values[order] >= best * (1 - margin - TIE)]
        cells, axes = cells[kept], axes[kept]
        if margin < TIE or not len(kept):
            return cells, values[kept]


# ----------------------------------------------------------------------------------------------------------------------
# Climbing from the starting points to the peaks of λ, in mpmath.

_MOST_SIGN_CHANGES = 20


class _Peak(NamedTuple):
    value: Any
    point: list[Any]  # in the user's coordinates
    start: _Start  # at the peak, for a run at a higher precision


def _climb(system: _PreconditionedMatrix, starts: Sequence[_Start], tolerance: Any, progress: Progress) -> list[_Peak]:
    """Local maxima of λ, to a relative ``tolerance``.

    While the signs of the ℓ_i stay fixed, λ is one polynomial, or the length of one field. Its maximum is sought, λ
    is evaluated there afresh, and if the signs turn out to have changed, the climb goes on with the new ones.
    """
    moments, peaks = system.moments, []
    for round_number in range(_MOST_SIGN_CHANGES, 0, -1):
        progress(f"mpmath at {system.bits} bits: solving for {len(starts)} candidate maxima")
        tops = []
        for start, polynomial in zip(starts, system.fit(np.array([s.signs for s in starts])), strict=True):
            locate = partial(_locate, moments.mp, start.patch.reference, start.patch.locator(moments))
            height = partial(_height, system, polynomial.reshape(system.space.components, -1), locate)
            lifted, value = _maximise(moments.mp, height, start.lifted, tolerance)
            tops.append((start._replace(lifted=lifted), locate(lifted), value))
        starts = []
        afresh = system.lebesgue([moments.at(y) for _, y, _ in tops])
        for (start, y, reached), (value, signs) in zip(tops, afresh, strict=True):
            if value > reached * (1 + tolerance) and round_number > 1:
                starts.append(start._replace(signs=signs))
            else:
                point = [o + u * x for o, u, x in zip(moments.origin, moments.unit, y, strict=True)]
                peaks.append(_Peak(value, point, start))
        if not starts:
            break
    return sorted(peaks, key=lambda peak: -peak.value)


def _locate(mp: Any, reference: str, locator: Callable[[Sequence[Any]], list[Any]], lifted: Any) -> list[Any]:
    return locator(_project(reference, list(lifted), mp))


def _height(
    system: _PreconditionedMatrix, polynomial: np.ndarray, locate: Callable[[Any], list[Any]], lifted: Any
) -> Any:
    return system.size(polynomial @ system.moments.at(locate(lifted)), 2 * system.bits)


def _maximise(mp: Any, f: Callable[[Any], Any], start: Sequence[Any], tolerance: Any) -> tuple[list[Any], Any]:
    """Newton's method with each curvature replaced by its size plus the gradient's.

    So it climbs from saddles, and converges quadratically also where the maxima form a curve.
    """
    x = mp.matrix(list(start))
    value = f(x)
    for _ in range(50 + mp.prec if value else 0):
        gradient, hessian = _derivatives(mp, f, x, value, mp.sqrt(tolerance) / 2**10)
        damping = mp.norm(gradient) + tolerance * value
        curvatures, directions = mp.eigsy(hessian)
        slopes = directions.T * gradient
        step = directions * mp.matrix([s / (abs(c) + damping) for s, c in zip(slopes, curvatures, strict=True)])
        while mp.fdot(step, gradient) > tolerance * value and (trial := f(x + step)) <= value:
            step /= 2
        if mp.fdot(step, gradient) <= tolerance * value:
            break
        x, value = x + step, trial
    return list(x), value


def _derivatives(mp: Any, f: Callable[[Any], Any], x: Any, value: Any, h: Any) -> tuple[Any, Any]:
    """The gradient and the Hessian, by central differences, for which the working precision leaves room."""
    steps = [mp.matrix([h * (i == j) for j in range(len(x))]) for i in range(len(x))]
    ahead, behind = [f(x + step) for step in steps], [f(x - step) for step in steps]
    hessian = mp.diag([a + b - 2 * value for a, b in zip(ahead, behind, strict=True)])
    for i, j in combinations(range(len(x)), 2):
        hessian[i, j] = hessian[j, i] = f(x + steps[i] + steps[j]) - ahead[i] - ahead[j] + value
    return (mp.matrix(ahead) - mp.matrix(behind)) / (2 * h), hessian / h**2


# ----------------------------------------------------------------------------------------------------------------------
# The two runs, and the functions that users call.

_SPARE_BITS = 24  # between the digits asked for and the tolerance of the iterations
_CONFIRMING_BITS = 64
_MOST_BITS = 2**16


@dataclass(frozen=True)
class Reference:
    """Λ as mpmath computes it: confirmed at a higher precision, but not proved.

    Attributes
    ----------
    value : decimal.Decimal
        Λ, rounded to ``digits`` digits.
    digits : int
        The significant digits on which the two runs agreed.
    maximizer : tuple of decimal.Decimal
        A point at which λ takes this value.
    precisions : tuple of int
        The working precisions of the two runs, in bits.
    """

    value: Decimal
    digits: int
    maximizer: tuple[Decimal, ...]
    precisions: tuple[int, int]

    def __str__(self) -> str:
        return f"Λ ≈ {self.value} (mpmath at {self.precisions[0]} bits, confirmed at {self.precisions[1]}; not a proof)"

    def _repr_markdown_(self) -> str:
        return str(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def reference_lebesgue_constant(
    config: Configuration, digits: int = 30, *, progress: Progress | None = None
) -> Reference:
    """Compute Λ in mpmath, as a second opinion that shares no moments and no solver with `lebesgue_constant`.

    Parameters
    ----------
    config : Configuration
        Any data without symbols, and a domain. With more data than unknowns, the result is that of least squares.
    digits : int, default 30
        The significant digits.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    Reference
        The value, confirmed at a higher precision but not proved.

    Raises
    ------
    InputError
        If the supports are not unisolvent or hold symbols, there is no domain, or the problem is past the limits.
    UndecidedError
        If the runs at two precisions do not come to agree.

    Examples
    --------
    >>> reference_lebesgue_constant(Configuration.from_arrays(["-sqrt(3/5)", 0, "sqrt(3/5)"]), 20).value
    Decimal('2.3333333333333333333')
    """
    progress = progress or silent
    require_domain(require_configuration(config))
    return Solver(config, digits, progress).constant()


def reference_lebesgue_function(
    config: Configuration, points: Any, digits: int = 30, *, progress: Progress | None = None
) -> list[Decimal]:
    """Compute λ in mpmath at exact points. The values are confirmed at a higher precision, but not proved.

    Parameters
    ----------
    config : Configuration
        Any data without symbols. No domain is needed.
    points : array_like
        One point a row. They may lie anywhere.
    digits : int, default 30
        The significant digits.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    list of decimal.Decimal
        One value for each point.

    Raises
    ------
    InputError
        If the supports are not unisolvent or hold symbols, or the points have another dimension.
    UndecidedError
        If the runs at two precisions do not come to agree.

    Examples
    --------
    >>> reference_lebesgue_function(Configuration.from_arrays([-1, 0, 1]), ["1/3", 2], 12)
    [Decimal('1.22222222222'), Decimal('7.00000000000')]
    """
    progress = progress or silent
    return Solver(require_configuration(config), digits, progress).function(list(map(Point, rows(points))))


class Solver:
    """One configuration at two working precisions, which rise until their answers agree."""

    def __init__(self, config: Configuration, digits: int, progress: Progress | None = None) -> None:
        progress = progress or silent
        digits = checked_whole(digits, "the digits", 1, 2 * limits.MAX_DIGITS)
        refuse_symbols(config.free_symbols, "the data hold")
        config.require_matrix_fits(sparse=is_sparse(config.space))
        self.config, self.digits, self.progress = config, digits, progress
        self._target = math.ceil(digits * math.log2(10)) + _SPARE_BITS
        if len(config) < config.unknowns:
            self._require_unisolvent()
        # The Hessian comes from differences, which cost half as many bits again. Monomials lose about 3 a degree.
        self._needed = self._target * 3 // 2 + 40
        self._prepare(self._needed + 3 * config.degree + 40)

    def _require_unisolvent(self) -> None:
        verdict = certify(self.config, progress=self.progress)
        if verdict.verdict == "not_unisolvent":
            raise InputError("the configuration is not unisolvent, so it has no Lebesgue constant")
        if verdict.verdict == "undecided":
            raise UndecidedError(f"the configuration may not be unisolvent: {verdict.cause}")

    def _prepare(self, bits: int) -> None:
        known_regular = False
        while bits <= _MOST_BITS:
            try:
                self.low = _PreconditionedMatrix(self.config, bits, self.progress)
            except _PrecisionTooLow:
                if not known_regular:
                    self._require_unisolvent()
                known_regular, bits = True, 2 * bits
                continue
            if bits >= self._needed + self.low.lost_bits:
                self.high = _PreconditionedMatrix(self.config, bits + _CONFIRMING_BITS, self.progress, self.low)
                self.__dict__.pop("sketches", None)
                return
            bits = self._needed + self.low.lost_bits + 16
        raise UndecidedError(f"the mpmath reference does not settle at {_MOST_BITS} bits")

    def _confirmed(self, compute: Callable[[], tuple[Sequence[Any], Sequence[Any]]]) -> list[Decimal]:
        """The values on which two precisions agree. ``compute`` gives those at the lower and at the higher one."""
        for _ in range(4):
            try:
                rough, fine = compute()
                if all(abs(b - a) * 10 ** (self.digits + 2) <= b for a, b in zip(rough, fine, strict=True)):
                    return [self._decimal(value, self.digits) for value in fine]
            except _PrecisionTooLow:
                pass
            self._prepare(2 * self.low.bits)
        raise UndecidedError(f"the mpmath reference is not confirmed to {self.digits} digits at a higher precision")

    def _decimal(self, value: Any, digits: int) -> Decimal:
        return Decimal(self.high.moments.mp.nstr(value, digits, strip_zeros=False))

    @cached_property
    def sketches(self) -> list[_Sketch]:
        self.progress("sketching the Lebesgue function")
        return _sketch_domain(self.low, require_domain(self.config))

    def function(self, samples: Sequence[Shape]) -> list[Decimal]:
        """Σ|mean of ℓ_i| over each sample, which for a point is λ."""
        if wrong := {shape.dimension for shape in samples} - {self.config.dimension}:
            raise InputError(f"the points have {min(wrong)} coordinates, but the supports {self.config.dimension}")

        def values(system: _PreconditionedMatrix) -> list[Any]:
            return [value for value, _ in system.lebesgue(list(map(system.moments.over, samples)))]

        return self._confirmed(lambda: (values(self.low), values(self.high)))

    def constant(self) -> Reference:
        maximizer: list[Any] = []

        def values() -> tuple[list[Any], list[Any]]:
            tolerance = self.low.moments.mp.ldexp(1, -self._target)
            peaks = _climb(self.low, _find_starts(self.sketches, self.progress), tolerance, self.progress)
            best = _climb(self.high, [peaks[0].start], tolerance / 2 ** (_CONFIRMING_BITS // 2), self.progress)[0]
            maximizer[:] = best.point
            return [peaks[0].value], [best.value]

        [value] = self._confirmed(values)
        point = tuple(self._decimal(x, max(17, self.digits // 2)) for x in maximizer)
        return Reference(value, self.digits, point, (self.low.bits, self.high.bits))
