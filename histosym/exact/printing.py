"""Exact results as text and as decimals, however many digits they have."""

import sympy
from flint import fmpq
from sympy.printing.str import StrPrinter

from histosym.numbers.balls import enclose
from histosym.numbers.precision import at_precision

_DIGITS = 16


class _Printer(StrPrinter):
    """Python refuses to write an integer of more than 4300 digits, and FLINT does not."""

    def _print_Rational(self, number: sympy.Rational) -> str:
        return str(fmpq(number.p, number.q))

    _print_Integer = _print_Rational


def exact_text(value: sympy.Expr) -> str:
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
