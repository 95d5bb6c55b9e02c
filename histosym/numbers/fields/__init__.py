"""Exact zero tests, and the number fields behind them."""

from collections.abc import Sequence
from functools import lru_cache

import sympy

from histosym.errors import InputError, UndecidedError
from histosym.numbers.fields import tower
from histosym.numbers.fields.tower import Field

_WORK = 3 * 10**8


@lru_cache(maxsize=2**12)
def is_zero(number: sympy.Expr) -> bool | None:
    """Whether ``number`` is zero, proved either way; None if that is not decided. Symbols must cancel to give True.

    >>> from sympy import cos, pi, sin, sqrt
    >>> is_zero(sqrt(2) + sqrt(3) - sqrt(5 + 2 * sqrt(6))), is_zero(cos(pi / 7) - cos(2 * pi / 7))
    (True, False)
    >>> is_zero(cos(2) - 2 * cos(1) ** 2 + 1), is_zero(sqrt(1 - cos(1) ** 2) - sin(1))
    (True, None)
    """
    if number.is_Rational:
        return bool(number.p == 0)
    try:
        return tower.is_zero(Field([number], work=_WORK)(number))
    except (InputError, UndecidedError):
        return None


def proved_equal(these: Sequence[sympy.Expr], those: Sequence[sympy.Expr]) -> bool:
    """Whether the numbers are proved equal in pairs."""
    return len(these) == len(those) and all(a == b or is_zero(a - b) for a, b in zip(these, those, strict=True))
