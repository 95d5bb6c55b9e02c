"""The singular values of one system, by the cheapest arithmetic that proves the full list."""

from contextlib import suppress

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
    """Zeros may lie outside the range, or where the data are not defined. ``is_simple`` says that all are simple."""
    if not any(number.free_symbols for number in system.numbers):
        regular = system.is_regular(search.symbol, sympy.S.Zero)
        return search.doubt(f"{system.name}: no verdict") if regular is None else Found(everywhere=not regular)
    parts = list(map(constants, set(system.numbers)))
    try:
        if None not in parts and all(number.is_Rational for part in parts for number in part or ()):
            return _rational(system, search)
        is_polynomial = None not in parts and all(number.is_polynomial(search.symbol) for number in system.numbers)
        if not (is_simple or is_polynomial) and (found := _simplified(system, search)):
            return found
        if None in parts:
            return _in_balls(Determinant(system, search))
        return _polynomial(PolynomialDeterminant(system, search), may_simplify=is_polynomial and not is_simple)
    except UndecidedError as error:
        return search.doubt(str(error))


def _rational(system: System, search: Search) -> Found:
    polynomial = singular_polynomial(system, search)
    found = Found(everywhere=polynomial == 0)
    search.progress(f"det {system.name}: isolating the roots of a polynomial of degree {polynomial.degree()}")
    for factor, _ in polynomial.factor_squarefree()[1]:
        if factor.degree() <= limits.MAX_ROOT_DEGREE:
            found.zeros += [located(root, search.bits) for root in real_roots(factor)]
        else:
            part = _polynomial(PolynomialDeterminant(scalar(system.name, as_expression(factor, search.symbol)), search))
            found.zeros += part.zeros
            found.doubts += part.doubts
    return found


def _polynomial(f: PolynomialDeterminant, may_simplify: bool = False) -> Found:
    form, found = f.form, _in_balls(f)
    found.zeros += [located(sympy.S.Zero, 1)] * f.omits_zero
    if not found.doubts:
        return found
    if may_simplify and (exact := _simplified(f.system, f.search)) and not exact.doubts:
        return exact
    # A polynomial of this degree in the symbol's power has no more zeros of one sign, unless it is zero.
    low, high = f.search.ends[0].high, f.search.ends[-1].low
    low, high = (max(low, fmpq(0)), high) if high > 0 else (low, high)
    values = (inner(low + (high - low) * fmpq(k, form.degree + 1), low + (high - low) * fmpq(k + 1, form.degree + 1))
              for k in range(form.degree + 1))  # fmt: skip
    if form.degree < _MOST_VERDICTS and all(
        f.system.is_regular(f.search.symbol, from_fmpq(x)) is False for x in values
    ):
        return Found(everywhere=True)
    return found


def _in_balls(f: Determinant) -> Found:
    """A doubt may hold a value that is known to be singular."""
    found = isolate(f)
    values = (recognised(f, doubt.low, doubt.high) for doubt in found.doubts)
    found.zeros += [located(value, f.search.bits) for value in values if value is not None]
    return found


def _simplified(system: System, search: Search) -> Found | None:
    search.progress(f"det {system.name} in the field of the data")
    with suppress(UndecidedError, InputError):
        return solve(scalar(system.name, simplified(system, search.symbol)), search, is_simple=True)
    return None
