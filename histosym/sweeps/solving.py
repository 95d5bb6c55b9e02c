"""The singular values of one system, by the cheapest arithmetic that proves the full list."""

import math
import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, reduce
from itertools import pairwise
from typing import Any, NamedTuple

import sympy
from flint import acb, acb_mat, arb, arb_mat, arb_poly, ctx, fmpq, fmpq_poly, fmpz_mat, fmpz_poly

from histosym import limits
from histosym.assembly.exact import to_fmpq
from histosym.errors import InputError, UndecidedError
from histosym.exact import elimination
from histosym.numbers.enclosing import enclose
from histosym.numbers.fields.display import from_fmpq, to_expression
from histosym.numbers.fields.tower import Element, Field, is_zero
from histosym.numbers.functions import trigonometric
from histosym.numbers.precision import at_precision
from histosym.numbers.roots import real_roots
from histosym.numbers.unevaluated import Unevaluated
from histosym.spaces.monomials import coefficients
from histosym.sweeps.systems import Polynomials, System, constants, polynomials, scalar
from histosym.sweeps.zeros import Cell, Doubt, SingularSet, SweepState, Zero, ball, inner, isolated, joined
from histosym.theorems.algebra import terms_of

# ----------------------------------------------------------------------------------------------------------------------
# Rational data: the determinant is a polynomial over Q, found from its values at integers.

_LARGEST_WEIGHT = 2**10


def _row_mixture(rows: int, columns: int, seed: int) -> fmpz_mat:
    """B, for the square matrix B·V. It is singular wherever the taller V is, and as a rule at few other values."""
    generator = random.Random(seed)
    return fmpz_mat(
        columns, rows, [generator.randint(-_LARGEST_WEIGHT, _LARGEST_WEIGHT) for _ in range(rows * columns)]
    )


def _singular_polynomial(system: System, search: SweepState) -> fmpz_poly:
    """A polynomial whose real roots, where the data are defined, are exactly the singular values."""
    matrix = polynomials(system, fmpq_poly, to_fmpq)
    scales = [math.lcm(*(int(value.q) for entry in row for value in entry)) for row in matrix.entries]
    layers = [
        fmpz_mat([[(fmpq(value) * scale).p for value in row] for row, scale in zip(layer, scales, strict=True)])
        for layer in matrix.layers()
    ]
    rows, columns = layers[0].nrows(), layers[0].ncols()

    def determinant(squared: Callable[[fmpz_mat], fmpz_mat], times: int = 1) -> fmpz_poly:
        search.spend(times**2 * _work(matrix, layers))
        values = []
        for u in range(count := times * matrix.degree + 1):
            search.progress(f"det {system.name} at {u + 1} of {count} integers")
            total = layers[-1]
            for layer in layers[-2::-1]:
                total = total * u + layer
            values.append(int(squared(total).det()))
        return _through(values)

    if rows == columns:
        found = determinant(lambda square: square)
    else:
        found = fmpz_poly([])
        for weights in (_row_mixture(rows, columns, seed) for seed in (1, 2)):
            found = found.gcd(determinant(weights.__mul__)) if found.degree() else found
        if found.degree():  # for real u, det VᵀV is zero if and only if the columns are dependent
            found = found.gcd(determinant(lambda tall: tall.transpose() * tall, 2))
    return found.inflate(matrix.step).left_shift(int(any(matrix.lowest))) if found != 0 else found


def _work(matrix: Polynomials, layers: list[fmpz_mat]) -> int:
    """The work in `_singular_polynomial`. Each determinant takes an elimination for each word of its size."""
    size = layers[0].ncols()
    bits = max(int(value.bit_length()) for layer in layers for value in layer.entries())
    words = 1 + (size * bits + matrix.degree * matrix.degree.bit_length()) // 64
    return (matrix.degree + 1) * words * (size**3 // 2 + 10 * matrix.degree)


def _through(values: list[int]) -> fmpz_poly:
    """The polynomial over Z with these values at 0, 1, 2, ... Its divided differences are integers."""
    newton = []
    for k in range(1, len(values) + 1):
        newton.append(values[0])
        values = [(after - before) // k for before, after in pairwise(values)]
    result = fmpz_poly([])
    for k, value in reversed(list(enumerate(newton))):
        result = result * fmpz_poly([-k, 1]) + value
    return result


def _as_expression(polynomial: fmpz_poly, symbol: sympy.Symbol) -> sympy.Expr:
    return sympy.Add(*(from_fmpq(fmpq(value)) * symbol**k for k, value in enumerate(polynomial.coeffs())))


# ----------------------------------------------------------------------------------------------------------------------
# For small systems, the exact determinant in the field of the data, and a function with the same zeros.
#
# They are all simple if the determinant is rational in the symbol, or in the sine and cosine of one angle.

_WORK = 5 * 10**8
_MOST_MULTIPLE = 64  # of the common angle

Polynomial = list[Element]  # from the constant term up, with a last one that is not zero


def _simplified_determinant(system: System, symbol: sympy.Symbol) -> sympy.Expr:
    """A function that is zero exactly at the singular values, where the data are defined.

    It comes from the exact determinant. Raises `UndecidedError` if that is past the limits.
    """
    value = elimination.column_determinant(system.build(Field(system.numbers, work=_WORK)))
    if is_zero(value):
        return sympy.S.Zero
    determinant = to_expression(value)
    if constants(determinant) is not None:
        return sympy.Add(*(factor * symbol**k for k, factor in enumerate(_simple_numerator(determinant, symbol))))
    if (tangents := _in_half_angle(determinant, symbol)) is None:
        if to_expression(Element(value.field, value.denominator)).free_symbols:  # it may share zeros with the top
            raise UndecidedError("the determinant is not in lowest terms")
        return determinant
    rest, unit = tangents
    factors = _simple_numerator(rest, symbol)
    sine, cosine = (trigonometric(name, unit * symbol / 2) for name in ("sin", "cos"))
    if (at_half_turn := system.is_regular(symbol, sympy.pi / unit)) is None:  # where the tangent is infinite
        raise UndecidedError("the half turn is not decided")
    form = sympy.Add(*(factor * sine**k * cosine ** (len(factors) - 1 - k) for k, factor in enumerate(factors)))
    return form if at_half_turn else form * cosine


def _in_half_angle(function: sympy.Expr, symbol: sympy.Symbol) -> tuple[sympy.Expr, sympy.Expr] | None:
    """If there is such a unit ω: the function as a rational one of tan(ω·symbol/2), under the symbol's name, and ω."""
    waves = [wave for wave in function.atoms(sympy.sin, sympy.cos) if wave.free_symbols]
    rest = function.xreplace({wave: sympy.Dummy() for wave in waves})
    if symbol in rest.free_symbols or constants(rest) is None or not all(w.args[0].is_polynomial() for w in waves):
        return None
    angles = [terms_of(wave.args[0], [symbol]) for wave in waves]
    if any(max(angle) != (1,) for angle in angles):
        return None
    ratios = [angle[1,] / angles[0][1,] for angle in angles]
    if not all(ratio.is_Rational for ratio in ratios):
        return None
    share, result = reduce(sympy.gcd, ratios), {}
    for wave, angle, ratio in zip(waves, angles, ratios, strict=True):
        if (k := abs(int(ratio / share))) > _MOST_MULTIPLE:
            return None
        terms = [math.comb(2 * k, j) * (-1) ** (j // 2) * symbol**j for j in range(2 * k + 1)]  # of (1 + iu)^2k
        cosine, sine = sympy.Add(*terms[::2]), sympy.Add(*terms[1::2]) * (1 if ratio.p > 0 else -1)
        c, s = (trigonometric(name, angle.get((0,), sympy.S.Zero)) for name in ("cos", "sin"))
        result[wave] = (cosine * c - sine * s if wave.func is sympy.cos else sine * c + cosine * s) / (
            1 + symbol**2
        ) ** k
    return function.xreplace(result), share * angles[0][1,]


def _simple_numerator(function: sympy.Expr, symbol: sympy.Symbol) -> list[sympy.Expr]:
    """The coefficients of the numerator in lowest terms, with each of its factors once."""
    field = Field([function, symbol], work=_WORK)
    value = field(function)
    top, bottom = (_as_polynomial(Element(field, part), symbol) for part in (value.top, value.denominator))
    if not top:
        return []
    top = _divided(top, _gcd(top, bottom))[0]
    top = _divided(top, _gcd(top, [factor * k for k, factor in enumerate(top)][1:]))[0]
    return [to_expression(factor / top[-1]) for factor in top]


def _as_polynomial(polynomial: Element, symbol: sympy.Symbol) -> Polynomial:
    terms, zero = coefficients(polynomial, [symbol]), polynomial * 0
    return _trimmed([terms.get((k,), zero) for k in range(max(terms, default=(0,))[0] + 1)])


def _trimmed(polynomial: list[Element]) -> Polynomial:
    while polynomial and elimination.vanishes(polynomial[-1]):
        polynomial = polynomial[:-1]
    return polynomial


def _divided(top: Polynomial, bottom: Polynomial) -> tuple[Polynomial, Polynomial]:
    quotient: list[Element] = []
    rest = list(top)
    while len(rest) >= len(bottom):
        quotient.insert(0, rest.pop() / bottom[-1])
        for k, factor in enumerate(bottom[:-1], len(rest) + 1 - len(bottom)):
            rest[k] = rest[k] - quotient[0] * factor
    return quotient, _trimmed(rest)


def _gcd(a: Polynomial, b: Polynomial) -> Polynomial:
    while b:
        b = [factor / b[-1] for factor in b]
        a, b = b, _divided(a, b)[1]
    return a


# ----------------------------------------------------------------------------------------------------------------------
# The determinant f of a system in ball arithmetic: its values, and polynomials within a proved distance of it.

_MOST_SAMPLES = 400
_REACHES = (4, 32, 2**10, 2**40)  # the radius of the disc on which f is bounded, over that of the cell


class _Undefined(Exception):
    """The data take a root of a negative number, all over an interval."""


class Model(NamedTuple):
    """For s in [-1, 1], f(centre + radius·s) and its derivative by s are within ``error`` of the polynomial's."""

    polynomial: arb_poly
    centre: fmpq
    radius: fmpq
    error: arb


def evaluated(number: sympy.Expr, x: Any) -> Any:
    """A function of the symbol at the ball x.

    At a real ball the result holds the values where they exist. At a complex ball it is finite only if the function is
    analytic there.
    """
    if not number.free_symbols or number.is_Symbol:
        return x if number.is_Symbol else type(x)(enclose(number))
    if number.is_Add or number.is_Mul:
        parts = [evaluated(part, x) for part in number.args]
        return sum(parts) if number.is_Add else math.prod(parts)
    inner, is_real = evaluated(number.args[0], x), isinstance(x, arb)
    if isinstance(number, Unevaluated) or not inner.is_finite():
        return inner if inner.is_finite() else inner * arb.nan()
    if isinstance(number, sympy.Abs):
        return abs(inner) if is_real else inner if inner.real > 0 else -inner if inner.real < 0 else inner * arb.nan()
    if not number.is_Pow:
        return getattr(inner, number.func.__name__)()
    if (index := number.exp.q) > 1:
        if is_real and inner < 0:
            raise _Undefined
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

    def __init__(self, system: System, search: SweepState) -> None:
        self.system, self.search = system, search

    def matrix(self, x: Any) -> Any:
        rows = [list(row) for row in self.system.build(cache(lambda number: evaluated(number, x)))]
        self.search.spend(50_000 + 5_000 * len(rows) * len(rows[0]))
        return (arb_mat if isinstance(x, arb) else acb_mat)(rows)

    def _charge(self, rows: int, columns: int) -> None:
        self.search.spend(50_000 + 15 * rows * columns**2 * (2 + ctx.prec / 64) ** 1.3)

    def _square(self, matrix: Any) -> Any:
        self._charge(rows := matrix.nrows(), columns := matrix.ncols())
        return matrix if rows == columns else type(matrix)(_row_mixture(rows, columns, 1)) * matrix

    def __call__(self, x: Any) -> Any:
        return self._square(self.matrix(x)).det()

    def is_regular(self, x: arb) -> bool:
        """Whether V itself is proved to have independent columns, wherever it is defined in the ball."""
        try:
            matrix = self.matrix(x)
        except _Undefined:
            return True
        self._charge(matrix.ncols(), matrix.ncols())
        return elimination.proves_independent(matrix)

    def model(self, low: fmpq, high: fmpq) -> Model | None:
        """A polynomial within a proved distance of f on the cell. None if f is not plainly analytic around it.

        The distance is by Cauchy's estimate, and docs/sweep.md derives it.
        """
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
    """The determinant f of the `Polynomials`, for data that are rational in the symbol. It is its own model."""

    def __init__(self, system: System, search: SweepState) -> None:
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


# ----------------------------------------------------------------------------------------------------------------------
# Irrational data: simple zeros are isolated in ball arithmetic, the rest is cleared, and clusters stay in doubt.

_LEVELS = (2, 6, 18)  # working precisions, as multiples of the bits of a zero
_NARROWEST_BREAK = 2**40  # the range over the narrowest cell that is tried about a pole or a branch point
_HIGHEST_GUESS = 4
_CLUSTER = "the determinant cannot be told from one with a multiple zero"
_BREAK = "the data are not smooth there"


def _isolate(f: Determinant) -> SingularSet:
    search, found = f.search, SingularSet()
    cells = [(*search.cell, 0)]
    while cells:
        cells.sort(key=lambda cell: cell[1] - cell[0])  # the widest first, in case the work runs out
        low, high, level = cells.pop()
        search.progress(f"det {f.system.name}: isolating zeros from {float(low):.6g} to {float(high):.6g}")
        try:
            with at_precision(_LEVELS[level] * search.bits):
                if (model := f.model(low, high)) is not None:
                    brackets, unresolved = _examine(model, low, high, search)
                    for bracket in brackets:
                        _settle(f, bracket, found)
                    if level + 1 < len(_LEVELS):
                        cells += [(doubt.low, doubt.high, level + 1) for doubt in unresolved if not doubt.reason]
                        unresolved = [doubt for doubt in unresolved if doubt.reason]
                    found.doubts += [doubt._replace(reason=_CLUSTER) for doubt in unresolved]
                elif f.is_regular(ball(low, high)):
                    continue
                elif (high - low) * _NARROWEST_BREAK < search.cell[1] - search.cell[0]:
                    found.doubts.append(Doubt(low, high, _BREAK))
                else:
                    cells += [(cut := inner(low, high), high, level), (low, cut, level)]
        except UndecidedError as error:
            found.doubts += [Doubt(a, b, str(error)) for a, b, _ in [(low, high, level), *cells]]
            break
    found.doubts = joined(found.doubts)
    return found


def _examine(model: Model, low: fmpq, high: fmpq, search: SweepState) -> tuple[list[Cell], list[Doubt]]:
    """Cells with exactly one zero, and those unresolved. The latter have no reason if more precision may help."""
    brackets, unresolved, cells = [], [], [(low, high)]
    narrowest = max(map(abs, search.cell)) / 2**search.bits
    while cells:
        low, high = cells.pop()
        search.spend(20_000 + len(model.polynomial) ** 2 * ctx.prec / 2)
        line = [((low + high) / 2 - model.centre) / model.radius, (high - low) / 2 / model.radius]
        local = model.polynomial(arb_poly(line))
        terms = [*map(abs, local.coeffs()), arb(0), arb(0)]
        if terms[0] > sum(terms[1:]) + model.error:
            continue
        if terms[1] > sum(k * term for k, term in enumerate(terms) if k > 1) + model.error:  # so f is monotone
            ends = (local(arb(-1)) + arb(0, model.error)) * (local(arb(1)) + arb(0, model.error))
            if ends < 0 or ends > 0:
                brackets += [(low, high)] * (ends < 0)
                continue
        if not sum(term.mid() for term in terms) > 8 * (sum(term.rad() for term in terms) + model.error):
            unresolved.append(Doubt(low, high, ""))
        elif high - low < narrowest:
            unresolved.append(Doubt(low, high, _CLUSTER))
        else:
            cells += [(cut := inner(low, high), high), (low, cut)]
    return brackets, joined(unresolved)


def _settle(f: Determinant, bracket: Cell, found: SingularSet) -> None:
    """The one zero of f in the bracket is a singular value, unless f belongs to a mixture of the rows."""
    search, (low, high) = f.search, _narrowed(f, *bracket)
    matrix = f.matrix(arb(low))
    is_square = matrix.nrows() == matrix.ncols()
    if not is_square and f.is_regular(ball(low, high)):
        return
    if not (f.omits_zero and low <= 0 <= high) and (value := _recognised(f, low, high)) is not None:
        found.zeros.append(isolated(value, search.bits))
    elif is_square and (high - low) * 2**search.bits <= min(abs(low), abs(high)):
        found.zeros.append(Zero(low, high))
    else:
        found.doubts.append(Doubt(low, high, "V cannot be told from a singular matrix"))


def _narrowed(f: Determinant, low: fmpq, high: fmpq) -> Cell:
    """A narrow cell about the one zero in this one, by secant steps that the signs of f confirm, or by bisection."""
    bits, gain = f.search.bits, 2
    values = {x: _signed(f, x) for x in (low, high)}
    floor = (high - low) / 4**bits
    while high - low > max(min(abs(low), abs(high)) / 2**bits, floor):
        before, after = values[low], values[high]
        if before is None or after is None:
            break
        step, width = (high - low) / 2**gain, high - low
        with at_precision(gain + 64):
            guess = low + step * ((before / (before - after)).mid().fmpq() * 2**gain).floor()
        for x in (guess - step * fmpq(1, 1021), guess + step * fmpq(1032, 1031)):
            if low < x < high and (value := values.setdefault(x, _signed(f, x))) is not None:
                low, high = (x, high) if (value > 0) == (before > 0) else (low, x)
        if high - low == width and gain == 1:
            break
        gain = min(2 * gain, bits // 2) if high - low < 2 * step else max(gain // 2, 1)
    return low, high


def _signed(f: Determinant, x: fmpq) -> arb | None:
    """f(x), with its sign and at least a few digits."""
    for level in _LEVELS:
        with at_precision(level * f.search.bits):
            if (value := f(arb(x))).is_finite() and not value.contains(0) and value.rel_accuracy_bits() > 8:
                return value
    return None


def _recognised(f: Determinant, low: fmpq, high: fmpq) -> sympy.Expr | None:
    """A short number in the cell at which the system is proved singular. Only the proof counts, not the guess."""
    for guess in _guesses(low, high, f.search):
        zero = isolated(guess, 3 * f.search.bits)
        if low <= zero.low and zero.high <= high and f.system.is_regular(f.search.symbol, guess) is False:
            return guess
    return None


def _guesses(low: fmpq, high: fmpq, search: SweepState) -> Iterator[sympy.Expr]:
    """The ends of the range, roots of small polynomials, and fractions of π."""
    yield from (end.exact for end in search.ends)
    yield sympy.S.Zero
    bits = search.bits - 8
    if (high - low) * 2**bits > min(abs(low), abs(high)):
        bits = 32
    with at_precision(2 * search.bits):
        relations = [_relation(arb(low), degree, bits) for degree in range(1, _HIGHEST_GUESS + 1)]
        of_pi = _relation(arb(low) / arb.pi(), 1, bits)
    if of_pi:
        yield sympy.pi * from_fmpq(fmpq(-of_pi[0], of_pi[1]))
    yield from real_roots(relation) if (relation := next(filter(None, relations), None)) else ()


def _relation(x: arb, degree: int, bits: int) -> list[int] | None:
    """A polynomial that nearly vanishes at x, if its coefficients are far shorter than chance would give."""
    scaled = [(x**k * 2**bits).mid().fmpq().floor() for k in range(degree + 1)]
    lattice = fmpz_mat([[int(j == k) for j in range(degree + 1)] + [value] for k, value in enumerate(scaled)])
    shortest = [int(value) for value in lattice.lll().tolist()[0][:-1]]
    is_short = max(map(abs, shortest)).bit_length() * (degree + 1) < 0.75 * bits
    return shortest if is_short and shortest[0] and shortest[-1] else None


# ----------------------------------------------------------------------------------------------------------------------
# The choice among these methods.

_MOST_VERDICTS = 200  # to prove that a determinant is zero at all values


def solve(system: System, search: SweepState, *, is_simple: bool = False) -> SingularSet:
    """The singular values of one system. Some may lie outside the range, or where the data are not defined.

    ``is_simple`` says that the system is the result of `_simplified_determinant` already.
    """
    if not any(number.free_symbols for number in system.numbers):
        regular = system.is_regular(search.symbol, sympy.S.Zero)
        return search.doubt(f"{system.name}: no verdict") if regular is None else SingularSet(everywhere=not regular)
    numbers = set(system.numbers)
    parts = list(map(constants, numbers))
    try:
        if None not in parts and all(number.is_Rational for part in parts for number in part or ()):
            return _rational(system, search)
        is_tried = is_simple or _suits_a_field(numbers)
        if is_tried and not is_simple and (found := _simplified(system, search)):
            return found
        f = Determinant(system, search) if None in parts else PolynomialDeterminant(system, search)
        found = _in_balls(f)
    except UndecidedError as error:
        return search.doubt(str(error))
    if found.doubts and not is_tried and (exact := _simplified(system, search)) and not exact.doubts:
        return exact
    return SingularSet(everywhere=True) if found.doubts and _is_singular_throughout(f) else found


def _suits_a_field(numbers: set[sympy.Expr]) -> bool:
    """Whether to try the exact determinant first.

    Balls are slow about poles and branch points, and a field is slow with irrational constants.
    """
    parts = {part for number in numbers for part in sympy.preorder_traversal(number) if not part.is_Rational}
    powers = {part.exp for part in parts if part.is_Pow and part.free_symbols}
    functions = {part.func for part in parts if part.is_Function and part.free_symbols}
    is_entire = functions <= {sympy.sin, sympy.cos} and all(power.q == 1 and power.p > 0 for power in powers)
    return not is_entire or all(part.free_symbols for part in parts)


def _rational(system: System, search: SweepState) -> SingularSet:
    polynomial = _singular_polynomial(system, search)
    found = SingularSet(everywhere=polynomial == 0)
    search.progress(f"det {system.name}: isolating the roots of a polynomial of degree {polynomial.degree()}")
    for factor, _ in polynomial.factor_squarefree()[1]:
        if factor.degree() <= limits.MAX_ROOT_DEGREE:
            found.zeros += [isolated(root, search.bits) for root in real_roots(factor)]
        else:
            part = _in_balls(PolynomialDeterminant(scalar(system.name, _as_expression(factor, search.symbol)), search))
            found.zeros += part.zeros
            found.doubts += part.doubts
    return found


def _is_singular_throughout(f: Determinant) -> bool:
    """Whether f is proved zero: as a polynomial in a power of the symbol, by more zeros of one sign than its degree."""
    if not isinstance(f, PolynomialDeterminant) or (count := f.form.degree + 1) > _MOST_VERDICTS:
        return False
    low, high = f.search.ends[0].high, f.search.ends[-1].low
    low, high = (max(low, fmpq(0)), high) if high > 0 else (low, high)
    values = (inner(*cell) for cell in pairwise(low + (high - low) * fmpq(k, count) for k in range(count + 1)))
    return all(f.system.is_regular(f.search.symbol, from_fmpq(value)) is False for value in values)


def _in_balls(f: Determinant) -> SingularSet:
    """The zeros of f, isolated in Arb. A doubt may hold a value that is proved singular, which is then listed too."""
    found = _isolate(f)
    found.zeros += [isolated(sympy.S.Zero, 1)] * f.omits_zero
    values = (_recognised(f, doubt.low, doubt.high) for doubt in found.doubts)
    found.zeros += [isolated(value, f.search.bits) for value in values if value is not None]
    return found


def _simplified(system: System, search: SweepState) -> SingularSet | None:
    search.progress(f"det {system.name} in the field of the data")
    with suppress(UndecidedError, InputError):
        return solve(scalar(system.name, _simplified_determinant(system, search.symbol)), search, is_simple=True)
    return None
