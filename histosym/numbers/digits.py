"""The digits of a number that its bounds prove.

Rounding is monotone. So where both bounds round to the same decimal, the number between them rounds to it too.
"""

import re
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

import sympy
from flint import fmpq
from sympy.printing.str import StrPrinter

from histosym.numbers.enclosing import enclose
from histosym.numbers.precision import at_precision

FLOAT_DIGITS = 15  # a decimal of so many digits survives the way through a float
_SPEC = re.compile(
    r"(?P<head>(?P<align>.?[<>=^])?[-+ ]?z?#?0?(?P<width>\d*)[,_]?)(\.(?P<places>\d+))?(?P<kind>.?)", re.S
)


def _written_digits(*values: Decimal) -> int:
    return max(len(value.as_tuple().digits) for value in values)


def _rounded(value: Decimal, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    return Context(prec=digits, rounding=rounding, Emax=MAX_EMAX, Emin=MIN_EMIN).plus(value)


def rounded_text(value: Decimal, digits: int, rounding: str = ROUND_HALF_EVEN) -> str:
    """The value to this many significant digits. No zeros are added before the point, where they would pass for digits.

    >>> rounded_text(Decimal("1234.5"), 4), rounded_text(Decimal("1234.5"), 2)
    ('1234', '1.2e3')
    """
    short = _rounded(value, digits, rounding)
    return f"{short:f}" if -4 <= short.adjusted() < digits else f"{short:e}".replace("e+", "e")


def to_digits(lower: Decimal, upper: Decimal, most: int) -> tuple[Decimal, int] | None:
    """The number correctly rounded to as many significant digits as are proved, up to ``most``, and their count.

    >>> to_digits(Decimal("17.0814"), Decimal("17.0817"), 6)
    (Decimal('17.08'), 4)
    """
    for digits in range(most, 0, -1):
        low, high = _rounded(lower, digits), _rounded(upper, digits)
        if low == high:
            return max(low, high, key=_written_digits), digits
    return None


def proved_text(lower: Decimal, upper: Decimal, most: int) -> tuple[str, int] | None:
    """As `to_digits`, with the number written as `rounded_text` writes it."""
    found = to_digits(lower, upper, most)
    return found and (rounded_text(*found), found[1])


def to_places(lower: Decimal, upper: Decimal, most: int) -> tuple[Decimal, int] | None:
    """As `to_digits`, but counting places after the point. Their count is negative if not even the units are proved.

    >>> to_places(Decimal("1234"), Decimal("1236"), 2)
    (Decimal('1.2E+3'), -2)
    """
    for places in range(most, min(most, -upper.adjusted()) - 1, -1):
        low, high = (round(Fraction(end) * Fraction(10) ** places) for end in (lower, upper))
        if low == high:
            return Decimal(f"{Decimal(low)}e{-places}"), places
    return None


def to_decimal(value: Fraction | fmpq | sympy.Rational, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    """A rational of any size, rounded to so many significant digits in the given direction."""
    context = Context(prec=digits, rounding=rounding, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return context.divide(Decimal(int(value.numerator)), Decimal(int(value.denominator)))


def as_float_if_exact(value: Decimal, digits: int = 0) -> float | Decimal:
    """A float, if that prints as the same decimal, also when it is padded to this many significant digits."""
    return (
        float(value) if max(digits, _written_digits(value)) <= FLOAT_DIGITS and abs(value.adjusted()) < 300 else value
    )


def _laid_out(value: Decimal, digits: int, head: str, tail: str) -> str:
    """``format(value, head + tail)``. A `Decimal` knows neither # nor _, and keeps its last zeros anyway."""
    if isinstance(number := as_float_if_exact(value, digits), float):
        return format(number, head + tail)
    head = re.sub(r"#(?=\d*[,_]?$)", "", head)
    return format(value, f"{head[:-1]},{tail}").replace(",", "_") if head.endswith("_") else format(value, head + tail)


def formatted(lower: Decimal, upper: Decimal, spec: str) -> tuple[str, bool]:
    """The number as `format` writes a float, with proved digits only; and whether they are all that were asked for.

    Where no digit is proved, the text is the pair of bounds.

    >>> formatted(Decimal("17.0814"), Decimal("17.0817"), "8.5f")
    ('   17.08', False)
    """
    format(1.0, spec)  # raises what a float would
    if (parts := _SPEC.fullmatch(spec)) is None:
        raise ValueError(f"cannot read the format {spec!r}")
    head, kind, asked = parts["head"], parts["kind"], int(parts["places"] or 6)
    written = _written_digits(lower, upper)
    if kind in ("f", "F", "%"):
        shift = 2 * (kind == "%")
        if (fixed := to_places(lower, upper, asked + shift)) and fixed[1] >= shift:
            return _laid_out(fixed[0], 0, head, f".{fixed[1] - shift}{kind}"), fixed[1] == asked + shift
        kind, digits, wanted = "e", written, None  # zeros before the point would pass for digits
    elif kind in ("e", "E"):
        digits = wanted = asked + 1
    elif kind or parts["places"]:
        digits = wanted = max(asked, 1)
    else:
        digits, wanted = written, 0
    if (found := to_digits(lower, upper, digits)) is None:
        return format(f"[{lower}, {upper}]", (parts["align"] or ">").replace("=", ">") + parts["width"]), False
    value, digits = found
    text = _laid_out(value, digits, head, f".{digits - (kind in ('e', 'E'))}{kind or 'g'}")
    return text, wanted in (0, digits)


# ----------------------------------------------------------------------------------------------------------------------
# Exact results as text and as decimals, however many digits they have.

_DIGITS = 16


class _Printer(StrPrinter):
    """Python refuses to write an integer of more than 4300 digits, and FLINT does not."""

    def _print_Rational(self, number: sympy.Rational) -> str:
        return str(fmpq(number.p, number.q))

    _print_Integer = _print_Rational


def exact_text(value: sympy.Expr) -> str:
    """The value as SymPy prints it, however many digits it has."""
    return str(_Printer().doprint(value))


def decimal_text(value: sympy.Expr) -> str | None:
    """The leading digits, right to one unit in the last place. None if the value holds symbols or hides its digits."""
    if value.free_symbols:
        return None
    for precision in (128, 1024, 8192, 65536):
        with at_precision(precision):
            ball = enclose(value)
            if ball.is_finite() and ball.rel_accuracy_bits() > 4 * _DIGITS:
                return str(ball.str(_DIGITS, radius=False))
    return None
