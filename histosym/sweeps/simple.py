"""For small systems, the exact determinant in the field of the data, and a function with the same zeros.

They are all simple if the determinant is rational in the symbol, or in the sine and cosine of one angle.
"""

import math
from functools import reduce

import numpy as np
import sympy

from histosym.errors import UndecidedError
from histosym.exact import elimination
from histosym.numbers.fields.algebra import is_zero
from histosym.numbers.fields.display import to_expression
from histosym.numbers.fields.elements import Element
from histosym.numbers.fields.tower import Field
from histosym.numbers.functions import trigonometric
from histosym.spaces.expressions import coefficients
from histosym.sweeps.ratios import constants
from histosym.sweeps.systems import System
from histosym.theorems.polynomials import terms_of

_WORK = 5 * 10**8
_MOST_MULTIPLE = 64  # of the common angle

Polynomial = list[Element]  # from the constant term up, with a last one that is not zero


def simplified(system: System, symbol: sympy.Symbol) -> sympy.Expr:
    """Where the data are defined, it is zero exactly at the singular values. Raises `UndecidedError` at its limits."""
    rows = np.array(system.build(Field(system.numbers, work=_WORK)))
    value = elimination.determinant((rows if len(rows) == rows.shape[1] else rows.T @ rows).tolist())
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
    top, bottom = (_listed(Element(field, part), symbol) for part in (value.top, value.denominator))
    if not top:
        return []
    top = _divided(top, _gcd(top, bottom))[0]
    top = _divided(top, _gcd(top, [factor * k for k, factor in enumerate(top)][1:]))[0]
    return [to_expression(factor / top[-1]) for factor in top]


def _listed(polynomial: Element, symbol: sympy.Symbol) -> Polynomial:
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
