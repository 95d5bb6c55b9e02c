"""The singular values of one system, by the cheapest arithmetic that proves the full list."""

from contextlib import suppress
from itertools import pairwise

import sympy
from flint import fmpq

from histosym import limits
from histosym.errors import InputError, UndecidedError
from histosym.numbers.fields.display import from_fmpq
from histosym.numbers.roots import real_roots
from histosym.sweeps.isolation import isolate, recognised
from histosym.sweeps.models import Determinant, PolynomialDeterminant
from histosym.sweeps.rational import as_expression, singular_polynomial
from histosym.sweeps.ratios import constants
from histosym.sweeps.simple import simplified
from histosym.sweeps.systems import System, scalar
from histosym.sweeps.zeros import Found, Search, inner, located

_MOST_VERDICTS = 200  # to prove that a determinant is zero at all values


def solve(system: System, search: Search, *, is_simple: bool = False) -> Found:
    """Zeros may lie outside the range, or where the data are not defined. ``is_simple``: it is `simplified` already."""
    if not any(number.free_symbols for number in system.numbers):
        regular = system.is_regular(search.symbol, sympy.S.Zero)
        return search.doubt(f"{system.name}: no verdict") if regular is None else Found(everywhere=not regular)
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
    return Found(everywhere=True) if found.doubts and _is_singular_throughout(f) else found


def _suits_a_field(numbers: set[sympy.Expr]) -> bool:
    """Balls are slow about poles and branch points, and a field is slow with irrational constants."""
    parts = {part for number in numbers for part in sympy.preorder_traversal(number) if not part.is_Rational}
    powers = {part.exp for part in parts if part.is_Pow and part.free_symbols}
    functions = {part.func for part in parts if part.is_Function and part.free_symbols}
    is_entire = functions <= {sympy.sin, sympy.cos} and all(power.q == 1 and power.p > 0 for power in powers)
    return not is_entire or all(part.free_symbols for part in parts)


def _rational(system: System, search: Search) -> Found:
    polynomial = singular_polynomial(system, search)
    found = Found(everywhere=polynomial == 0)
    search.progress(f"det {system.name}: isolating the roots of a polynomial of degree {polynomial.degree()}")
    for factor, _ in polynomial.factor_squarefree()[1]:
        if factor.degree() <= limits.MAX_ROOT_DEGREE:
            found.zeros += [located(root, search.bits) for root in real_roots(factor)]
        else:
            part = _in_balls(PolynomialDeterminant(scalar(system.name, as_expression(factor, search.symbol)), search))
            found.zeros += part.zeros
            found.doubts += part.doubts
    return found


def _is_singular_throughout(f: Determinant) -> bool:
    """A polynomial in a power of the symbol that has more zeros of one sign than its degree is zero."""
    if not isinstance(f, PolynomialDeterminant) or (count := f.form.degree + 1) > _MOST_VERDICTS:
        return False
    low, high = f.search.ends[0].high, f.search.ends[-1].low
    low, high = (max(low, fmpq(0)), high) if high > 0 else (low, high)
    values = (inner(*cell) for cell in pairwise(low + (high - low) * fmpq(k, count) for k in range(count + 1)))
    return all(f.system.is_regular(f.search.symbol, from_fmpq(value)) is False for value in values)


def _in_balls(f: Determinant) -> Found:
    """A doubt may hold a value that is known to be singular."""
    found = isolate(f)
    found.zeros += [located(sympy.S.Zero, 1)] * f.omits_zero
    values = (recognised(f, doubt.low, doubt.high) for doubt in found.doubts)
    found.zeros += [located(value, f.search.bits) for value in values if value is not None]
    return found


def _simplified(system: System, search: Search) -> Found | None:
    search.progress(f"det {system.name} in the field of the data")
    with suppress(UndecidedError, InputError):
        return solve(scalar(system.name, simplified(system, search.symbol)), search, is_simple=True)
    return None
