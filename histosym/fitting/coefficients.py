"""A fit's coefficients in a named basis."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
import sympy
from flint import arb, arb_mat, fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz_poly

from histosym.configuration import Configuration
from histosym.display import rendered_by
from histosym.errors import InputError, UndecidedError
from histosym.fitting.expansion import Expansion, Monomials
from histosym.geometry import Ball
from histosym.geometry.relations import extent
from histosym.lebesgue.proof.precise import working_precision
from histosym.numbers.balls import to_fraction
from histosym.numbers.digits import to_decimal
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import Vector, exact, to_text
from histosym.numbers.functions import sqrt
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import entries
from histosym.spaces import Space, TotalDegree
from histosym.spaces.fields import Power
from histosym.spaces.frame import chosen_functions, substitution
from histosym.spaces.monomials import Exponent, Terms, component_of, exponents, variables

# ----------------------------------------------------------------------------------------------------------------------
# A polynomial as a sum of given members, with coefficients long enough for whatever cancels among them.

SHOWN_DIGITS = 8
_MOST_BITS = 2**17


@dataclass(frozen=True)
class Members:
    """Independent polynomials in u = (x - origin)/unit. ``sizes`` bound their log₁₀ where they will be used."""

    polynomials: tuple[Terms, ...]
    origin: Vector
    unit: Vector
    sizes: tuple[float, ...]

    def matrix(self, degree: int) -> arb_mat:
        """Column k holds the coefficients of member k."""
        place = {alpha: i for i, alpha in enumerate(exponents(len(self.origin), degree))}
        matrix = arb_mat(len(place), len(self.polynomials))
        for column, terms in enumerate(self.polynomials):
            for alpha, value in terms:
                matrix[place[alpha], column] = enclose(value)
        return matrix


@dataclass(frozen=True)
class Series:
    """A polynomial as a sum of the members, with rational coefficients.

    ``scale`` is the size of the data, or of the polynomial if that is less. Digits are counted from there.
    """

    members: Members
    coefficients: tuple[Fraction, ...]
    scale: float

    @property
    def excesses(self) -> list[float]:
        """By how many digits each term can pass the scale."""
        pairs = zip(self.coefficients, self.members.sizes, strict=True)
        return [_log(value) + size - math.log10(self.scale) for value, size in pairs]

    @property
    def cancellation(self) -> float:
        """How many digits are lost in adding the terms."""
        return max(0, _log_sum(self.excesses))

    def decimals(self, digits: int = SHOWN_DIGITS) -> list[Decimal]:
        """The coefficients, so rounded that the sum moves by at most half a unit in this digit of the scale."""
        spare = math.log10(len(self.coefficients)) + 1
        return [
            to_decimal(value, digits + math.ceil(max(0, excess + spare)))
            for value, excess in zip(self.coefficients, self.excesses, strict=True)
        ]


def _log_sum(logarithms: list[float]) -> float:
    """The log₁₀ of a sum, from those of its terms."""
    return float(np.logaddexp.reduce(np.array(logarithms) * math.log(10), initial=-np.inf) / math.log(10))


def _log(value: Fraction) -> float:
    return math.log10(abs(value.numerator)) - math.log10(value.denominator) if value else -math.inf


def _convert(
    expansion: Expansion, columns: np.ndarray, members: Members, scale: float, *, project: bool = False
) -> list[Series]:
    """Each column, of floats or fractions for the expansion's first basis, as a sum of the members.

    The members are a whole basis, or monomials among which the columns have all their terms. With ``project`` they
    are any, and the result is their nearest combination on the frame, which leaves the columns' rounding behind.
    """
    basis = expansion.patches[0].basis
    exact = [[fmpq(*value.as_integer_ratio()) for value in row] for row in columns.tolist()]
    precision = working_precision(30, basis.degree)
    while precision <= _MOST_BITS:
        with at_precision(precision), suppress(ZeroDivisionError):
            balls = entries((_projected if project else _converted)(expansion, arb_mat(exact), members))
            radii = [row.sum().rad() for row in balls]
            if all(radius.is_finite() for radius in radii):
                errors = Series(members, tuple(map(to_fraction, radii)), scale)
                if max(errors.excesses) < -25:
                    return [Series(members, tuple(map(_middle, column)), scale) for column in balls.T]
        precision *= 2
    raise UndecidedError(f"the coefficients cannot be found with {_MOST_BITS} bits")


def _middle(ball: arb) -> Fraction:
    """The midpoint of the ball, or 0 if the ball holds it."""
    return Fraction(0) if 0 in ball else to_fraction(ball.mid())


def _converted(expansion: Expansion, columns: arb_mat, members: Members) -> arb_mat:
    basis, (matrix, shift) = expansion.patches[0].basis, expansion.frame.inverse_map()
    if isinstance(basis, Monomials):  # the frame only scales, and each member ends in a monomial that no other holds
        ends, rows = [terms[-1][0] for terms in members.polynomials], entries(columns)
        return arb_mat([list(rows[basis.powers.index(a)] * math.prod(map(pow, matrix.diagonal(), a))) for a in ends])
    origin, unit = _balls(members.origin), _balls(members.unit)
    to_powers = arb_mat(substitution(matrix * unit, matrix @ origin + shift, basis.degree).tolist())
    powers = to_powers * (arb_mat(basis.to_monomials) * columns)
    if all(len(terms) == 1 and terms[0][1] == 1 for terms in members.polynomials):
        return members.matrix(basis.degree).transpose() * powers
    return members.matrix(basis.degree).solve(powers)


def _projected(expansion: Expansion, columns: arb_mat, members: Members) -> arb_mat:
    basis, (matrix, offset) = expansion.patches[0].basis, expansion.frame.forward_map()
    assert not isinstance(basis, Monomials)
    origin, unit = _balls(members.origin), _balls(members.unit)
    to_frame = arb_mat(substitution(matrix / unit[:, None], (offset - origin) / unit, basis.degree).tolist())
    spanning = arb_mat(basis.to_monomials).solve(to_frame * members.matrix(basis.degree))
    return (spanning.transpose() * spanning).solve(spanning.transpose() * columns)


def _balls(vector: Vector) -> np.ndarray:
    return np.array([enclose(value) for value in vector])


def _member_expression(terms: Terms, coordinates: list[sympy.Expr]) -> sympy.Expr:
    return sympy.Add(*(value * sympy.Mul(*map(pow, coordinates, alpha)) for alpha, value in terms))


# ----------------------------------------------------------------------------------------------------------------------
# A fit in powers of the coordinates: in the basis of its space, so that what is written lies in the space.

Bounds = tuple[np.ndarray, np.ndarray]

_NOISE = math.log10(4e-15)  # a term that stays this small beside the polynomial is rounding, and is left out
_MILD = 4  # digits that may cancel before powers about the middle are tried


def space_members(space: Space, bounds: Bounds, center: Vector | None = None) -> Members:
    """The basis of the space, in powers of x - center. Their sizes are taken on the box with these corners."""
    center = center or (sympy.S.Zero,) * space.dimension
    spans = np.log10(np.abs(np.array(bounds) - np.array(center, float)).max(axis=0))
    sizes = [
        _log_sum([float(abs(enclose(value)).upper().log()) / math.log(10) + spans @ alpha for alpha, value in terms])
        for terms in space.polynomials
    ]
    return Members(space.polynomials, center, (sympy.S.One,) * space.dimension, tuple(sizes))


def in_space(expansion: Expansion, columns: np.ndarray, space: Space, members: Members, scale: float) -> list[Series]:
    """The columns as sums of the `space_members`.

    Where no functions of the frame's basis span the space, rounding has taken the columns out of it, and they are
    projected back.
    """
    leaves = not isinstance(expansion.patches[0].basis, Monomials) and chosen_functions(space, expansion.frame) is None
    return _convert(expansion, columns, members, scale, project=leaves)


def _scalars(space: Space) -> Space:
    """The space itself; or, for fields, one that holds each component."""
    if space.components == 1:
        return space
    return space.base if isinstance(space, Power) else TotalDegree(space.dimension, space.degree)


def in_powers(expansion: Expansion, space: Space, bounds: Bounds, scale: float) -> list[Series]:
    """Each component of the fit in powers of the coordinates.

    They are taken about the origin if that is near and little cancels, and else about round numbers near the middle.
    """
    space = _scalars(space)

    def about(center: Vector | None) -> list[Series]:
        return in_space(expansion, expansion.first_column, space, space_members(space, bounds, center), scale)

    if not space.is_lower_set or isinstance(expansion.patches[0].basis, Monomials):  # a shift would change the terms
        return about(None)
    middle = tuple(map(_round_middle, *bounds))
    near = tuple(c * int(abs(low + high) > 2 * (high - low)) for c, low, high in zip(middle, *bounds, strict=True))
    parts = about(near)
    return min(parts, about(middle), key=cancellation) if cancellation(parts) > _MILD and middle != near else parts


def cancellation(parts: Sequence[Series]) -> float:
    """The most digits that are lost in any component."""
    return max(series.cancellation for series in parts)


def _round_middle(low: float, high: float) -> sympy.Rational:
    unit = sympy.Integer(10) ** math.floor(math.log10((high - low) / 4))
    return round((low + high) / 2 / float(unit)) * unit


def _kept(series: Series) -> list[tuple[int, sympy.Expr]]:
    """The number and the member of each term that is more than rounding."""
    members = series.members
    shifted = [name - c for name, c in zip(variables(len(members.origin)), members.origin, strict=True)]
    kept = (k for k, excess in enumerate(series.excesses) if excess > _NOISE)
    return [(k, _member_expression(members.polynomials[k], shifted)) for k in kept]


def as_expression(parts: Sequence[Series], bounds: Bounds) -> sympy.Expr | sympy.Tuple:
    """A polynomial, or a field, with SymPy's floats, long enough that nothing is lost where terms cancel."""
    if len(parts) > 1:
        return sympy.Tuple(*(as_expression([part], bounds) for part in parts))
    (series,) = parts
    distance = (1 + np.abs(np.array(series.members.origin, float)) / (bounds[1] - bounds[0])).max()
    digits = 18 + int(series.cancellation + math.log10(distance))  # SymPy multiplies out the linear terms
    return sympy.Add(*(sympy.Rational(series.coefficients[k]).evalf(digits) * member for k, member in _kept(series)))


def as_text(parts: Sequence[Series], *, latex: bool = False) -> str:
    """Each component by rising degree, with the digits of `Series.decimals`. Brackets are not multiplied out."""
    if len(parts) > 1:
        return f"({', '.join(as_text([part], latex=latex) for part in parts)})"
    (series,) = parts
    values, text = series.decimals(), ""
    for k, member in _kept(series):
        number, factor = coefficient_text(values[k].copy_abs()), sympy.latex(member) if latex else str(member)
        if latex and "e" in number:
            number = "{} \\cdot 10^{{{}}}".format(*number.replace("+", "").split("e"))
        factor = f"({factor})" if member.is_Add else factor
        text += f" {'-' if values[k] < 0 else '+'} {number}" + (("\\," if latex else "*") + factor) * (member != 1)
    return ("-" * text.startswith(" -") + text[3:]) or "0"


def coefficient_text(value: Decimal) -> str:
    """Without zeros at the end of its fraction."""
    number, mark, exponent = f"{value:g}".partition("e")
    return (number.rstrip("0").rstrip(".") if "." in number else number) + mark + exponent


# ----------------------------------------------------------------------------------------------------------------------
# The bases in which a fit gives its coefficients, each with its order and normalisation.


@dataclass(frozen=True)
class NamedBasis:
    """A basis in which coefficients are reported.

    ``labels`` names the members that are reported, by their numbers. The others are 0 for all of the space, or follow
    from these. For fields the members are those of one component, and the numbers run on through the next.
    """

    members: Members
    labels: dict[int, str]
    convention: str
    is_of_space: bool = False  # else it spans all polynomials up to the space's degree


def _monomial(config: Configuration, bounds: Bounds) -> NamedBasis:
    labels = dict(enumerate(map(str, config.space.expressions())))
    convention = "powers of the coordinates as they are, by rising degree"
    return NamedBasis(space_members(config.space, bounds), labels, convention, True)


def _products(letter: str, family: Callable[[int], fmpq_poly], config: Configuration, bounds: Bounds) -> NamedBasis:
    n, space = config.dimension, config.space
    domain = config.domain
    shapes = [domain] if domain and domain.is_solid else filter(None, [domain, *config.shapes])
    extents = [extent(shape.hull) for shape in shapes]
    ends = [(min(e[axis][0] for e in extents), max(e[axis][1] for e in extents)) for axis in range(n)]
    ends = [(exact(repr(float(low))), exact(repr(float(high)))) for low, high in ends]
    names = list(map(str, variables(n)))
    for name, (low, high) in zip(names, ends, strict=True):
        if low == high:
            raise InputError(f"the supports have no width in {name}, so this basis needs a domain that has one")

    @cache
    def factor(k: int) -> list[tuple[int, sympy.Rational]]:
        return [(i, sympy.Rational(int(c.p), int(c.q))) for i, c in enumerate(fmpq_poly(family(k)).coeffs()) if c]

    def member(alpha: Exponent) -> Terms:
        choices = (tuple(zip(*terms, strict=True)) for terms in product(*map(factor, alpha)))
        return tuple((powers, math.prod(values)) for powers, values in choices)

    powers = exponents(n, space.degree)
    reached = {terms[0][0] for terms in space.polynomials} if space.is_lower_set else set(powers)
    labels = {
        k: "*".join(f"{letter}{power}({name})" for power, name in zip(alpha, names, strict=True))
        for k, alpha in enumerate(powers)
        if alpha in reached
    }
    origin, unit = tuple((a + b) / 2 for a, b in ends), tuple((b - a) / 2 for a, b in ends)
    ranges = ", ".join(f"{name} from {to_text(a)} to {to_text(b)}" for name, (a, b) in zip(names, ends, strict=True))
    convention = f"{letter}k(1) = 1, by rising degree, where -1 to 1 stands for {ranges}"
    return NamedBasis(Members(tuple(map(member, powers)), origin, unit, (0.0,) * len(powers)), labels, convention)


def _zernike_terms(n: int, m: int) -> Terms:
    """R_n^|m|(ρ) times cos mθ, or sin |m|θ for m < 0, with mean square 1 over the unit disc."""
    ring, order = fmpq_mpoly_ctx.get(("u", 2), "lex"), abs(m)
    (u, v), half = ring.gens(), (n - order) // 2
    angular = sum((-1) ** (j // 2) * math.comb(order, j) * u ** (order - j) * v**j for j in range(m < 0, order + 1, 2))
    radial = sum(
        (-1) ** s * math.comb(n - s, s) * math.comb(n - 2 * s, half - s) * (u * u + v * v) ** (half - s)
        for s in range(half + 1)
    )
    norm = sqrt((n + 1) * (2 if m else 1))
    return tuple((tuple(map(int, alpha)), int(c) * norm) for alpha, c in (ring.constant(1) * angular * radial).terms())


def _noll_index(n: int, m: int) -> int:
    """Noll's number of a Zernike polynomial: by n and then |m|, from 1. Of each pair, the cosine has the even one."""
    first = n * (n + 1) // 2 + abs(m)
    return first + 1 if m == 0 else first + (first + (m < 0)) % 2


def _ansi_index(n: int, m: int) -> int:
    return (n * (n + 2) + m) // 2


def _zernike(order: str, index: Callable[[int, int], int], config: Configuration, bounds: Bounds) -> NamedBasis:
    disc = config.domain and config.domain.hull
    if not isinstance(disc, Ball) or disc.dimension != 2:
        raise InputError("Zernike polynomials need a disc as the domain, such as --domain disc:0,0,150")
    pairs = sorted(((n, m) for n in range(config.degree + 1) for m in range(-n, n + 1, 2)), key=lambda p: index(*p))
    sizes = tuple(math.log10(2 * n + 2) / 2 for n, _ in pairs)
    members = Members(tuple(_zernike_terms(*pair) for pair in pairs), disc.center, (disc.radius,) * 2, sizes)
    convention = (
        f"Zj(n,m) in {order}, each with mean square 1 over {disc.description}; "
        "m > 0 is cos mθ and m < 0 is sin |m|θ, with θ from the x axis toward y"
    )
    return NamedBasis(members, {k: f"Z{index(n, m)}({n},{m})" for k, (n, m) in enumerate(pairs)}, convention)


BASES: dict[str, Callable[[Configuration, Bounds], NamedBasis]] = {
    "monomial": _monomial,
    "legendre": partial(_products, "P", fmpq_poly.legendre_p),
    "chebyshev": partial(_products, "T", fmpz_poly.chebyshev_t),
    "zernike": partial(_zernike, "the OSA/ANSI order j = (n(n+2) + m)/2", _ansi_index),
    "zernike-noll": partial(_zernike, "Noll's order", _noll_index),
}


def named_basis(name: str, config: Configuration, bounds: Bounds) -> NamedBasis:
    if not isinstance(name, str) or name.lower() not in BASES:
        raise InputError(f"{name!r:.40} names no basis: try {', '.join(BASES)}")
    space, name = config.space, name.lower()
    if space.components == 1:
        return BASES[name](config, bounds)
    scalars = _scalars(space)
    basis = BASES[name](Configuration(config.shapes, config.stated_domain, space=scalars), bounds)
    count = len(basis.members.sizes)
    if not basis.is_of_space:
        pairs = product(range(space.components), basis.labels.items())
        labels = {k * count + number: f"u{k + 1}: {label}" for k, (number, label) in pairs}
        return replace(basis, labels=labels, convention=f"in each component, {basis.convention}")
    # Each field of the basis ends in a monomial that no other holds, and so has that monomial's coefficient.
    place = {terms[-1][0]: number for number, terms in enumerate(scalars.polynomials)}
    ends = (terms[-1][0] for terms in space.polynomials)
    numbers = (component_of(alpha) * count + place[tuple(alpha)] for alpha in ends)
    return replace(basis, labels=dict(zip(numbers, map(str, space.expressions()), strict=True)))


# ----------------------------------------------------------------------------------------------------------------------
# The result that the user receives.


@dataclass(frozen=True, repr=False, eq=False)
class Coefficients(Mapping[str, float]):
    """A mapping from the label of each basis function to its coefficient. NumPy takes it as an array.

    Attributes
    ----------
    basis : str
        The name of the basis.
    convention : str
        Its order and normalisation, in words.
    labels : tuple of str
        The names of its functions, in that order.
    standard_errors : numpy.ndarray or None
        Estimates for the coefficients, if the fit has a sigma.
    """

    basis: str
    convention: str
    labels: tuple[str, ...]
    standard_errors: np.ndarray | None
    _numbers: tuple[int, ...]
    _series: Series

    def decimals(self, digits: int = SHOWN_DIGITS) -> list[Decimal]:
        """The coefficients, each as long as it must be, whatever cancels among the terms.

        Parameters
        ----------
        digits : int, default 8
            The digits of the data to which the sum of the terms is to be right.

        Returns
        -------
        list of decimal.Decimal
            One for each label.
        """
        values = self._series.decimals(digits)
        return [values[k] for k in self._numbers]

    @property
    def _fractions(self) -> list[Fraction]:
        """The coefficients as they were computed, before any rounding for display."""
        return [self._series.coefficients[k] for k in self._numbers]

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return np.array(self.decimals(17), dtype or float)

    def __getitem__(self, label: str) -> float:
        if label not in self.labels:
            raise KeyError(label)
        return float(self._series.coefficients[self._numbers[self.labels.index(label)]])

    def __iter__(self) -> Iterator[str]:
        return iter(self.labels)

    def __len__(self) -> int:
        return len(self.labels)

    def to_json(self) -> dict[str, Any]:
        """The basis, its labels and the coefficients, as floats and as decimals that lose nothing to cancellation."""
        values = [value if np.isfinite(value) else None for value in np.array(self).tolist()]
        return {
            "basis": self.basis,
            "convention": self.convention,
            "labels": list(self.labels),
            "values": values,
            "decimals": list(map(coefficient_text, self.decimals(16))),
            "standard_errors": None if self.standard_errors is None else self.standard_errors.tolist(),
        }

    def table(self) -> tuple[list[str], list[list[Any]]]:
        """A header and rows, to be saved."""
        columns = {"function": self.labels, "coefficient": np.array(self).tolist()}
        if self.standard_errors is not None:
            columns["standard_error"] = self.standard_errors.tolist()
        return list(columns), list(map(list, zip(*columns.values(), strict=True)))

    __str__ = __repr__ = rendered_by("coefficients_text")
    _repr_markdown_ = rendered_by("coefficients_markdown")


def coefficients_in(
    name: str, basis: NamedBasis, space: Space, fitted: Expansion, scale: float, noise: Expansion | None
) -> Coefficients:
    """The fit in a named basis.

    Each column of ``noise`` is what one of the independent errors, at its standard deviation, adds to the fit.
    """

    def converted(expansion: Expansion, columns: np.ndarray, size: float) -> list[Series]:
        if basis.is_of_space:
            return in_space(expansion, columns, _scalars(space), basis.members, size)
        return _convert(expansion, columns, basis.members, size)

    numbers, errors, count = tuple(basis.labels), None, space.components
    if noise is not None:
        patch, spreads = noise.patches[0], []
        for block in np.hsplit(patch.coefficients, count):
            fewer = np.linalg.qr(block.T).R.T  # columns with the same covariance
            parts = np.array([series.decimals() for series in converted(noise, fewer, patch.size)], float)
            spreads.append(np.hypot.reduce(np.abs(parts), axis=0))
        errors = np.concatenate(spreads)[list(numbers)]
    members = replace(basis.members, polynomials=basis.members.polynomials * count, sizes=basis.members.sizes * count)
    values = (value for part in converted(fitted, fitted.first_column, scale) for value in part.coefficients)
    series = Series(members, tuple(values), scale)
    return Coefficients(name, basis.convention, tuple(basis.labels.values()), errors, numbers, series)
