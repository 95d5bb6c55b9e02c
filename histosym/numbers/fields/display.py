"""From the elements of a `Field` back to short, real SymPy expressions."""

from collections import Counter, defaultdict
from fractions import Fraction

import sympy
from flint import fmpq, fmpq_mpoly

from histosym.errors import InputError, UndecidedError
from histosym.numbers.fields.atoms import Ring, harmonics
from histosym.numbers.fields.tower import Element, Field
from histosym.numbers.functions import trigonometric

_MOST_TERMS = 15_000  # in one SymPy expression
_TERM_WORK = 60_000  # SymPy builds a term about as fast as FLINT does that many products
_MOST_TERMS_FACTORED = 500_000
_MOST_HARMONIC_STEPS = 20_000


def from_fmpq(value: fmpq) -> sympy.Rational:
    return sympy.Rational.from_coprime_ints(int(value.p), int(value.q)) if value.q != 1 else sympy.Integer(int(value.p))


def to_expression(element: Element, *, factor: bool = False) -> sympy.Expr:
    """The element as a SymPy expression; with ``factor``, factored as a polynomial in the generators."""
    field = element.field
    if element.bottom is None and element.top.is_constant():
        return from_fmpq(element.top.leading_coefficient()) if len(element.top) else sympy.S.Zero
    top, bottom = (field.reduce(part, indeterminates=True) for part in (element.top, element.denominator))
    above, below = (_shown(field, part, factor) for part in (top, bottom))
    if below is sympy.S.Zero:
        raise InputError("division by zero: a denominator cancels")
    return above / below


def _shown(field: Ring, polynomial: fmpq_mpoly, factor: bool) -> sympy.Expr:
    if (short := _as_harmonics(field, polynomial)) is not None:
        return to_expression(Field([short])(short), factor=True) if factor else short
    return _factored(field, polynomial) if factor and field.first_algebraic else _expanded(field, polynomial)


def _as_harmonics(field: Ring, polynomial: fmpq_mpoly) -> sympy.Expr | None:
    """With products of sines and cosines turned into sums, if terms cancel that way or the angles get fewer."""
    waves = harmonics(field, polynomial, _MOST_HARMONIC_STEPS)
    if waves is None:
        return None
    degrees = polynomial.degrees()
    functions = sum(atom[0] in ("cos", "sin") and degrees[place] > 0 for place, atom in enumerate(field.atoms))
    if (sum(len(wave.coefficient) for wave in waves), len(waves)) >= (len(polynomial), functions):
        return None
    return sympy.Add(*(_expanded(field, c) * trigonometric(function, angle) for c, function, angle in waves))


def _factored(field: Ring, polynomial: fmpq_mpoly) -> sympy.Expr:
    if len(polynomial) > _MOST_TERMS_FACTORED:
        raise UndecidedError(f"the result has {len(polynomial)} terms, past the limit of {_MOST_TERMS_FACTORED}")
    content, factors = polynomial.factor()
    shown, constant, rest = [], field.one * content, field.one
    for part, power in factors:
        if not any(part.degrees()[: field.first_algebraic]):
            constant *= part**power
        elif any(part.degrees()[field.first_unity :]):  # not real by itself
            rest *= part**power
        else:
            shown.append(_expanded(field, part) ** int(power))
    if not rest.is_one():
        constant *= rest
    return sympy.Mul(_expanded(field, field.reduce(constant)), *shown)


def _expanded(field: Ring, polynomial: fmpq_mpoly) -> sympy.Expr:
    if len(polynomial) > _MOST_TERMS:
        raise UndecidedError(f"the result has {len(polynomial)} terms, past the limit of {_MOST_TERMS}")
    field.spend(_TERM_WORK * len(polynomial))
    values = [field.value(place) for place in range(field.first_unity)]
    terms = []
    for powers, sums in cosine_terms(field, polynomial).items():
        monomial = sympy.Mul(*(value**power for value, power in zip(values, powers, strict=True) if power))
        for turn, coefficient in sums.items():
            cosine = sympy.cos(2 * sympy.pi * sympy.Rational(turn)) if turn else sympy.S.One
            terms.append(sympy.Mul(from_fmpq(coefficient), cosine, monomial))
    total = sympy.Add(*terms)
    if field.order > 1 and any(power.is_Pow for term in terms for power in term.atoms(sympy.Pow)):
        total = sympy.Add(*(sympy.expand_mul(term, deep=False) for term in terms))
    if len(terms) > 1 and (named := _in_terms_of_data(field, polynomial)) is not None:
        return min(total, named, key=sympy.count_ops)
    return total


def cosine_terms(field: Ring, polynomial: fmpq_mpoly) -> dict[tuple[int, ...], dict[Fraction, fmpq]]:
    """For each monomial in the real generators, the real part of its coefficient, as turn: multiple of cos(2π·turn)."""
    split, order = field.first_unity, field.order
    unity = field.atoms[split:]
    parts: dict[tuple[int, ...], dict[int, fmpq]] = defaultdict(dict)
    for powers, value in polynomial.terms():
        step = sum(int(k) * (order // atom[2]) for k, atom in zip(powers[split:], unity, strict=False)) % order
        parts[tuple(map(int, powers[:split]))][step] = value
    result = {}
    for powers, steps in parts.items():
        for _, prime, _ in unity:
            steps = _thinned(steps, prime, order)
        folded: dict[Fraction, fmpq] = defaultdict(fmpq)
        for step, value in steps.items():
            turn = Fraction(min(step, order - step), order)
            if 4 * turn != 1:
                folded[turn if 4 * turn < 1 else Fraction(1, 2) - turn] += value if 4 * turn < 1 else -value
        result[powers] = {turn: value for turn, value in folded.items() if value}
    return result


def _thinned(steps: dict[int, fmpq], prime: int, order: int) -> dict[int, fmpq]:
    """The corners of a regular polygon sum to zero: take from each polygon its most common coefficient."""
    stride = order // prime
    result: dict[int, fmpq] = {}
    for start in {step % stride for step in steps}:
        corners = {step: steps.get(step, fmpq()) for step in range(start, order, stride)}
        counts = Counter(corners.values())
        common = max(counts, key=lambda value: (counts[value], not value))
        result |= {step: value - common for step, value in corners.items() if value != common}
    return result


def _normal_form(polynomial: fmpq_mpoly) -> tuple[str, fmpq, fmpq]:
    """(key, scale, shift) with polynomial = scale·key + shift."""
    shift, scale = polynomial[(0,) * polynomial.context().nvars()], polynomial.leading_coefficient()
    return str((polynomial - shift) / scale), scale, shift


def _in_terms_of_data(field: Ring, polynomial: fmpq_mpoly) -> sympy.Expr | None:
    """The number as a + b·(a number of the data), which keeps tan(4π/21) from becoming a sum of cosines."""
    if not field.names:
        for number, element in field.known.items():
            if element.bottom is None and not element.top.is_constant() and not number.free_symbols:
                key, scale, shift = _normal_form(element.top)
                field.names.setdefault(key, (number, scale, shift))
    key, scale, shift = _normal_form(polynomial)
    if key not in field.names:
        return None
    number, its_scale, its_shift = field.names[key]
    return from_fmpq(scale / its_scale) * (number - from_fmpq(its_shift)) + from_fmpq(shift)
