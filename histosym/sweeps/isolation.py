"""Irrational data: simple zeros are isolated in ball arithmetic, the rest is cleared, and clusters stay in doubt."""

from collections.abc import Iterator

import sympy
from flint import arb, arb_poly, ctx, fmpq, fmpz_mat

from histosym.errors import UndecidedError
from histosym.numbers.fields.display import from_fmpq
from histosym.numbers.precision import at_precision
from histosym.numbers.roots import real_roots
from histosym.sweeps.models import Determinant, Model
from histosym.sweeps.zeros import Cell, Doubt, Found, Search, Zero, ball, inner, joined, located, rational

_LEVELS = (2, 6, 18)  # working precisions, as multiples of the bits of a zero
_NARROWEST_BREAK = 2**40  # the range over the narrowest cell that is tried about a pole or a branch point
_HIGHEST_GUESS = 4
_CLUSTER = "the determinant cannot be told from one with a multiple zero"
_BREAK = "the data are not smooth there"


def isolate(f: Determinant) -> Found:
    search, found = f.search, Found()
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


def _examine(model: Model, low: fmpq, high: fmpq, search: Search) -> tuple[list[Cell], list[Doubt]]:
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


def _settle(f: Determinant, bracket: Cell, found: Found) -> None:
    """The one zero of f in the bracket is a singular value, unless f belongs to a mixture of the rows."""
    search, (low, high) = f.search, _narrowed(f, *bracket)
    matrix = f.matrix(arb(low))
    is_square = matrix.nrows() == matrix.ncols()
    if not is_square and f.is_regular(ball(low, high)):
        return
    if not (f.omits_zero and low <= 0 <= high) and (value := recognised(f, low, high)) is not None:
        found.zeros.append(located(value, search.bits))
    elif is_square and (high - low) * 2**search.bits <= min(abs(low), abs(high)):
        found.zeros.append(Zero(low, high))
    else:
        found.doubts.append(Doubt(low, high, "V cannot be told from a singular matrix"))


def _narrowed(f: Determinant, low: fmpq, high: fmpq) -> Cell:
    """Secant steps, each kept only where the signs of f confirm it; the step is bisection at worst."""
    bits, gain = f.search.bits, 2
    values = {x: _signed(f, x) for x in (low, high)}
    floor = (high - low) / 4**bits
    while high - low > max(min(abs(low), abs(high)) / 2**bits, floor):
        before, after = values[low], values[high]
        if before is None or after is None:
            break
        step, width = (high - low) / 2**gain, high - low
        with at_precision(gain + 64):
            guess = low + step * (rational((before / (before - after)).mid()) * 2**gain).floor()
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


def recognised(f: Determinant, low: fmpq, high: fmpq) -> sympy.Expr | None:
    """A short number in the cell at which the system is proved singular. Only the proof counts, not the guess."""
    for guess in _guesses(low, high, f.search):
        zero = located(guess, 3 * f.search.bits)
        if low <= zero.low and zero.high <= high and f.system.is_regular(f.search.symbol, guess) is False:
            return guess
    return None


def _guesses(low: fmpq, high: fmpq, search: Search) -> Iterator[sympy.Expr]:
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
    scaled = [rational((x**k * 2**bits).mid()).floor() for k in range(degree + 1)]
    lattice = fmpz_mat([[int(j == k) for j in range(degree + 1)] + [value] for k, value in enumerate(scaled)])
    shortest = [int(value) for value in lattice.lll().tolist()[0][:-1]]
    is_short = max(map(abs, shortest)).bit_length() * (degree + 1) < 0.75 * bits
    return shortest if is_short and shortest[0] and shortest[-1] else None
