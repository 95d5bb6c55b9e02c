"""Λ and λ in mpmath: a second opinion on the enclosure, confirmed at a higher precision but not proved.

It has its own moments, basis, linear algebra and optimiser. See docs/crosscheck.md.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, partial
from itertools import combinations, combinations_with_replacement, product
from math import comb, factorial, prod
from typing import Any, NamedTuple

import mpmath
import numpy as np
import sympy
from flint import fmpz_mat

from histosym import limits
from histosym.assembly.floats import require_domain
from histosym.configuration import Configuration, require_configuration
from histosym.errors import InputError, UndecidedError, checked_whole
from histosym.geometry import Point, Shape
from histosym.geometry.cells import BALL, CUBE, POINT, SIMPLEX
from histosym.geometry.cubature import cubature, float_map
from histosym.geometry.sampling import gauge
from histosym.geometry.shapes import Piece
from histosym.numbers.exact import refuse_symbols, rows
from histosym.progress import Progress, silent
from histosym.spaces import Space
from histosym.spaces.basis import orthonormal_basis
from histosym.unisolvence.verdict import certify

# ----------------------------------------------------------------------------------------------------------------------
# Means of monomials in mpmath, by formulas that the enclosure does not use.
#
# The mean F_m of (t·x)^m over a shape is a form in t, whose coefficient of t^α is the mean of x^α times m!/α!.
# A form is a dictionary. Its keys hold α as the digits of one integer, so that they add when monomials multiply.

Form = dict[int, Any]
_BASE = 1024  # above every degree


class Moments:
    """Rows of means of the monomials in y = (x - origin)/unit, as integers in units of 2^-bits."""

    def __init__(self, dimension: int, degree: int, bits: int, origin: Sequence[Any], unit: Sequence[Any]) -> None:
        self.mp = mpmath.MPContext()
        self.mp.prec = self.bits = bits
        self.degree, self.origin, self.unit = degree, list(map(self.mp.mpf, origin)), list(map(self.mp.mpf, unit))
        words = (word for m in range(degree + 1) for word in combinations_with_replacement(range(dimension), m))
        powers = [[word.count(i) for i in range(dimension)] for word in words]
        self.powers = np.array(powers)
        self._keys = [sum(a * _BASE**i for i, a in enumerate(alpha)) for alpha in powers]
        self._multinomials = np.array(
            [factorial(sum(alpha)) // prod(map(factorial, alpha)) for alpha in powers], dtype=object
        )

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
            table = np.array([self._fixed(value**k) for k in range(self.degree + 1)], dtype=object)
            row = table[powers] if row is None else row * table[powers] >> self.bits
        return np.asarray(row)

    def over(self, shape: Shape) -> np.ndarray:
        """The row of the monomials' means over a shape."""
        if shape.pieces[0].cell is POINT:
            return self.at(self.place(shape.pieces[0])[0])
        total = np.zeros(len(self._keys), dtype=object)
        for piece in shape.pieces:
            offset, matrix = self.place(piece)
            method = {BALL: self._ball, CUBE: self._cube, SIMPLEX: self._simplex}[piece.cell]
            forms = method(_linear(offset), [_linear(axis) for axis in zip(*matrix, strict=True)])
            fixed = {key: self._fixed(value) for form in forms for key, value in form.items()}
            row = np.array([fixed.get(key, 0) for key in self._keys], dtype=object) // self._multinomials
            total += row if piece.share == 1 else row * self._fixed(_evaluate(self.mp, piece.share)) >> self.bits
        return total

    def members(self, space: Space) -> np.ndarray:
        """One row for each polynomial of the space's basis: its coefficients in y, scaled so that the largest is 1."""
        one, rows = self.mp.one, []
        coordinates = enumerate(zip(self.origin, self.unit, strict=True))
        powers = [self._powers({0: origin, _BASE**i: unit}) for i, (origin, unit) in coordinates]
        for terms in space.polynomials:
            parts = []
            for alpha, coefficient in terms:
                part = {0: _evaluate(self.mp, coefficient)}
                for table, k in zip(powers, alpha, strict=True):
                    part = self._sum([(1, 1, table[k], part)])
                parts.append((1, 1, {0: one}, part))
            member = self._sum(parts)
            size = max(map(abs, member.values()))
            rows.append([self._fixed(member.get(key, 0) / size) for key in self._keys])
        return np.array(rows, dtype=object)

    def _fixed(self, value: Any) -> int:
        return int(value.to_fixed(self.bits))  # with gmpy2 installed it is an mpz, which FLINT refuses

    def _sum(self, terms: Iterable[tuple[int, int, Form, Form]]) -> Form:
        """The sum of (p/q)·short·long over the terms (p, q, short, long), with one rounding a coefficient."""
        products = defaultdict(list)
        for p, q, short, long in terms:
            for shift, factor in short.items():
                scaled = factor * p / q
                for key, value in long.items():
                    products[key + shift].append((scaled, value))
        return {key: self.mp.fdot(pairs) for key, pairs in products.items()}

    def _ball(self, center: Form, axes: list[Form]) -> list[Form]:
        """t·x has the density of L + √Q·u, with u weighted by (1 - u²)^((n-1)/2), L = t·c and Q = |Aᵀt|². So

        (n + m + 1) F_{m+1} = (n + 2m + 1) L F_m + m (Q - L²) F_{m-1}.
        """
        n, forms = len(axes), [{0: self.mp.one}, center]
        gap = self._sum([(-1, 1, center, center), *((1, 1, axis, axis) for axis in axes)])
        for m in range(1, self.degree):
            forms.append(self._sum([(n + 2 * m + 1, n + m + 1, center, forms[m]), (m, n + m + 1, gap, forms[m - 1])]))
        return forms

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
        self.bits = bits
        self.moments: Moments = Moments(config.dimension, config.degree, bits, *frame)
        self.means = fmpz_mat(len(config), len(self.moments.powers))
        for i, support in enumerate(config):
            progress(f"mpmath at {bits} bits: the means over support {i + 1} of {len(config)}")
            for j, value in enumerate(self.moments.over(support)):
                self.means[i, j] = value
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
            if not singular[0] > 0:
                break
            inverse = right.T / np.maximum(singular, _SHIFT * singular[0])
            self.factors.append(_Factor(inverse))
            if singular[0] < _WELL_CONDITIONED * singular[-1]:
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

    def lagrange_values(self, rows: np.ndarray) -> np.ndarray:
        """ℓ_1..ℓ_M under each functional, which is given by its row of monomial means."""
        return self._means_of(self._solve(self.straighten(rows)))

    def fit(self, data: np.ndarray) -> np.ndarray:
        """The monomial coefficients of Σ data_i ℓ_i, for each row of whole numbers."""
        return self._solve(self.straighten(self._combine(data.astype(object) << self.bits)))

    def lebesgue(self, rows: np.ndarray) -> list[Any]:
        """λ under each functional."""
        return [self.moments.mp.ldexp(total, -self.bits) for total in abs(self.lagrange_values(rows)).sum(axis=1)]


def _frame(config: Configuration, bits: int) -> tuple[list[Any], list[Any]]:
    """The middle and the half-widths of a box about the supports."""
    mp = mpmath.MPContext()
    mp.prec = bits
    ends: list[list[Any]] = [[] for _ in range(config.dimension)]
    for piece in (piece for support in config for piece in support.pieces):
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
# simplex), where a maximum on a face or in a corner is a critical point like any other.

TIE = 1e-8  # values of the sketch this close to the largest may be the largest


def _project(reference: str, lifted: Any, functions: Any) -> list[Any]:
    """The point of the reference shape. ``functions`` is NumPy for arrays of coordinates, or an mpmath context."""
    if reference == "cube":
        return [functions.cos(angle) for angle in lifted]
    square = sum(u * u for u in lifted)
    if reference == "simplex":
        return [u * u / square for u in lifted[:-1]]
    return [u / functions.sqrt(square) for u in lifted[:-1]]


class _Sketch:
    """λ on one piece of the domain in float64, in units of 2^exponent, and accurate however ill conditioned V is.

    The Lagrange basis is evaluated in high precision at N well-spread points, and interpolated from there.
    """

    def __init__(self, system: _PreconditionedMatrix, piece: Piece) -> None:
        from scipy.linalg import lu

        n, degree, mp = len(piece.offset), system.moments.degree, system.moments.mp
        self.piece, self.basis = piece, orthonormal_basis(piece.reference, n, degree)
        lifted = np.random.default_rng(0).normal(size=(n + (piece.reference != "cube"), 6 * self.basis.size + 50))
        pool = np.array(_project(piece.reference, lifted * np.pi, np)).T
        nodes = pool[np.argsort(lu(self.basis.values(pool), p_indices=True)[0])[: self.basis.size]]
        offset, matrix = system.moments.place(piece)
        points = ([o + mp.fdot(row, y) for o, row in zip(offset, matrix, strict=True)] for y in nodes.tolist())
        rows = system.straighten(np.array(list(map(system.moments.at, points))))
        self.exponent = int(abs(rows).max()).bit_length() - system.bits
        values = _to_floats(rows, system.bits + self.exponent) @ system.orthonormal.T
        self.coefficients = np.linalg.solve(self.basis.values(nodes), values)

    def lagrange(self, points: np.ndarray) -> np.ndarray:
        """At points of the reference shape, one a row."""
        return self.basis.values(points) @ self.coefficients

    def lebesgue(self, points: np.ndarray) -> np.ndarray:
        blocks = np.array_split(points, 1 + len(points) * self.coefficients.shape[1] // 2**19)
        return np.concatenate([np.abs(self.lagrange(block)).sum(axis=1) for block in blocks])

    def pull(self, points: np.ndarray) -> np.ndarray:
        """From the user's coordinates to the reference shape's."""
        matrix, offset = float_map(self.piece)
        return np.linalg.solve(matrix, (points - offset).T).T


def _sketch_domain(system: _PreconditionedMatrix, domain: Shape) -> list[_Sketch]:
    """One sketch a piece, all in one unit."""
    sketches = [_Sketch(system, piece) for piece in domain.pieces]
    exponent = max(sketch.exponent for sketch in sketches)
    for sketch in sketches:
        sketch.coefficients, sketch.exponent = np.ldexp(sketch.coefficients, sketch.exponent - exponent), exponent
    return sketches


def sketch_points(sketches: list[_Sketch], points: np.ndarray) -> np.ndarray:
    """λ at points of the domain."""
    values, owners = np.empty(len(points)), _owners(sketches, points)
    for k in np.unique(owners):
        values[owners == k] = sketches[k].lebesgue(sketches[k].pull(points[owners == k]))
    return values


def sketch_supports(sketches: list[_Sketch], supports: Sequence[Shape]) -> np.ndarray:
    """Σ|mean of ℓ_i| over supports that each lie in one piece."""
    values = []
    for shape in supports:
        nodes, weights = cubature(shape, sketches[0].basis.degree)
        sketch = sketches[_owners(sketches, weights[None] @ nodes)[0]]
        values.append(np.abs(sketch.basis.sums(sketch.pull(nodes).T[:, None], weights) @ sketch.coefficients).sum())
    return np.array(values)


def _owners(sketches: list[_Sketch], points: np.ndarray) -> np.ndarray:
    return np.argmin([gauge(sketch.piece.reference, sketch.pull(points).T) for sketch in sketches], axis=0)


# ----------------------------------------------------------------------------------------------------------------------
# Where λ may be largest: the starting points that float64 suggests to the mpmath reference.

_COARSE_CELLS, _FINE_CELLS = 300_000, 6_000
_MOST_STARTS, _MOST_ALIKE = 400, 12


class _Start(NamedTuple):
    piece: Piece
    lifted: Sequence[Any]
    signs: np.ndarray  # of ℓ_1..ℓ_M there


def _find_starts(sketches: list[_Sketch], progress: Progress) -> list[_Start]:
    """A start at each peak of λ that may be the highest, the highest first."""
    best, found = 0.0, []
    for sketch in sketches:
        lifted, values = _zoom(sketch, best, progress)
        best = values.max(initial=best)
        found += [(value, sketch, point) for value, point in zip(values, lifted, strict=True)]
    starts: list[_Start] = []
    alike: dict[tuple[int, bytes], list[np.ndarray]] = {}
    for value, sketch, point in sorted(found, key=lambda entry: -entry[0]):
        if value < best * (1 - 2 * TIE) or len(starts) == _MOST_STARTS:
            break
        at = np.array(_project(sketch.piece.reference, point, np))
        signs = np.where(sketch.lagrange(at)[0] < -1e-13 * best, -1, 1)
        taken = alike.setdefault((id(sketch), signs.tobytes()), [])
        apart = 0.1 / (sketch.basis.degree + 1)
        if len(taken) < _MOST_ALIKE and all(np.abs(point - other).max() > apart for other in taken):
            taken.append(point)
            starts.append(_Start(sketch.piece, point.tolist(), signs))
    return starts


def _zoom(sketch: _Sketch, best: float, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
    """Halve the cells of a mesh, an axis at a time, and keep those whose value is within reach of the best.

    A polynomial of degree d falls from its peak by at most (σρ)²/2 at a distance ρ; twice that is allowed here.
    """
    reference, n = sketch.piece.reference, sketch.basis.dimension
    sigma = max(1, sketch.basis.degree) * (2 if reference == "simplex" else 1)
    cells, axes = _first_cells(reference, n)
    half = np.full(n, np.pi / 2 if reference == "cube" else 0.5)
    while True:
        axis = np.argmax(half)
        half[axis] /= 2
        step = half[axis] * np.eye(cells.shape[1])[axes[:, axis]]
        cells, axes = np.vstack([cells - step, cells + step]), np.vstack([axes, axes])
        margin = (sigma * (half.max() if reference == "cube" else np.linalg.norm(half))) ** 2
        if margin > 0.8 and len(cells) < _COARSE_CELLS:
            continue
        progress(f"searching for the maximum among {len(cells)} cells")
        values = sketch.lebesgue(np.array(_project(reference, cells.T, np)).T)
        best = values.max(initial=best)
        order = np.argsort(-values)[: _COARSE_CELLS if margin > 1e-3 else _FINE_CELLS]
        kept = order[values[order] >= best * (1 - margin - TIE)]
        cells, axes = cells[kept], axes[kept]
        if margin < TIE or not len(kept):
            return cells, values[kept]


def _first_cells(reference: str, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Centres, and the coordinates along which each cell extends. A sphere is meshed on the cube about it."""
    if reference == "cube":
        return np.full((1, n), np.pi / 2), np.arange(n)[None]
    sides = np.array(list(product(*[(-1, 1) if reference == "ball" else (1,)] * n, (1,))))
    cells = np.vstack([sides * (1 + face) / 2 for face in np.eye(n + 1)])
    return cells, np.repeat([np.delete(np.arange(n + 1), face) for face in range(n + 1)], len(sides), axis=0)


# ----------------------------------------------------------------------------------------------------------------------
# Climbing from the starting points to the peaks of λ, in mpmath.

_MOST_SIGN_CHANGES = 20


class _Peak(NamedTuple):
    value: Any
    point: list[Any]  # in the user's coordinates
    start: _Start  # at the peak, for a run at a higher precision


def _climb(system: _PreconditionedMatrix, starts: Sequence[_Start], tolerance: Any, progress: Progress) -> list[_Peak]:
    """Local maxima of λ, to a relative ``tolerance``.

    While the signs of the ℓ_i stay fixed, λ is one polynomial. Its maximum is sought, λ is evaluated there afresh,
    and if the signs turn out to have changed, the climb goes on with the new ones.
    """
    moments, peaks = system.moments, []
    for round_number in range(_MOST_SIGN_CHANGES, 0, -1):
        progress(f"mpmath at {system.bits} bits: solving for {len(starts)} candidate maxima")
        tops = []
        for start, polynomial in zip(starts, system.fit(np.array([s.signs for s in starts])), strict=True):
            locate = partial(_locate, moments.mp, start.piece.reference, *moments.place(start.piece))
            height = partial(_height, system, polynomial, locate)
            lifted, value = _maximise(moments.mp, height, start.lifted, tolerance)
            tops.append((start._replace(lifted=lifted), locate(lifted), value))
        starts = []
        all_values = system.lagrange_values(np.array([moments.at(y) for _, y, _ in tops]))
        for (start, y, reached), values in zip(tops, all_values, strict=True):
            value = moments.mp.ldexp(abs(values).sum(), -system.bits)
            if value > reached * (1 + tolerance) and round_number > 1:
                starts.append(start._replace(signs=np.where(values < 0, -1, 1)))
            else:
                point = [o + u * x for o, u, x in zip(moments.origin, moments.unit, y, strict=True)]
                peaks.append(_Peak(value, point, start))
        if not starts:
            break
    return sorted(peaks, key=lambda peak: -peak.value)


def _locate(mp: Any, reference: str, offset: list[Any], matrix: list[list[Any]], lifted: Any) -> list[Any]:
    point = _project(reference, list(lifted), mp)
    return [start + mp.fdot(row, point) for start, row in zip(offset, matrix, strict=True)]


def _height(
    system: _PreconditionedMatrix, polynomial: np.ndarray, locate: Callable[[Any], list[Any]], lifted: Any
) -> Any:
    return system.moments.mp.ldexp(polynomial @ system.moments.at(locate(lifted)), -2 * system.bits)


def _maximise(mp: Any, f: Callable[[Any], Any], start: Sequence[Any], tolerance: Any) -> tuple[list[Any], Any]:
    """Newton's method with each curvature replaced by its size plus the gradient's.

    So it climbs from saddles, and converges quadratically also where the maxima form a curve.
    """
    x = mp.matrix(list(start))
    value = f(x)
    for _ in range(50 + mp.prec):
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
        Supports without symbols, and a domain. With more supports than unknowns, the result is that of least squares.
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
        If the supports are not unisolvent or hold symbols, or there is no domain.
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
        Supports without symbols. No domain is needed.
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
        config.require_matrix_fits()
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
            return system.lebesgue(np.array(list(map(system.moments.over, samples))))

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
