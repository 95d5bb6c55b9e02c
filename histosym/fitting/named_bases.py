"""The bases in which a fit gives its coefficients, each with its order and normalisation."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import product

import sympy
from flint import fmpq_mpoly_ctx, fmpq_poly, fmpz_poly

from histosym.errors import InputError
from histosym.fitting.powers import Bounds, space_members
from histosym.fitting.series import Members
from histosym.geometry import Ball, Configuration
from histosym.geometry.relations import extent
from histosym.numbers.exact import exact, to_text
from histosym.numbers.functions import sqrt
from histosym.spaces.monomials import Exponent, Terms, exponents, variables


@dataclass(frozen=True)
class NamedBasis:
    """``labels`` names the members that are reported, by their numbers: the others are 0 for all of the space."""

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
    extents = [extent(shape) for shape in ([config.domain] if config.domain else config.supports)]
    ends = [(min(e[axis][0] for e in extents), max(e[axis][1] for e in extents)) for axis in range(n)]
    ends = [(exact(repr(float(low))), exact(repr(float(high)))) for low, high in ends]
    names = list(map(str, variables(n)))
    for name, (low, high) in zip(names, ends, strict=True):
        if low == high:
            raise InputError(f"the supports have no width in {name}, so this basis needs a domain")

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
    """By n and then |m|, from 1. Of each pair, the cosine has the even number."""
    first = n * (n + 1) // 2 + abs(m)
    return first + 1 if m == 0 else first + (first + (m < 0)) % 2


def _ansi_index(n: int, m: int) -> int:
    return (n * (n + 2) + m) // 2


def _zernike(order: str, index: Callable[[int, int], int], config: Configuration, bounds: Bounds) -> NamedBasis:
    disc = config.domain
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
    return BASES[name.lower()](config, bounds)
