"""A wrapper that keeps SymPy from acting on a sign that it has guessed."""

from typing import Any

import sympy


class Unevaluated(sympy.UnevaluatedExpr):
    """The value of its one argument, of which SymPy may assume nothing. It is written as a pair of brackets."""

    is_commutative = True
    precedence = 1000  # that of an atom

    def _eval_is_extended_positive(self) -> None:
        return None

    _eval_is_extended_negative = _eval_is_extended_positive

    def _eval_evalf(self, prec: int) -> Any:
        return self.args[0]._eval_evalf(prec)

    def _sympystr(self, printer: Any) -> str:
        return f"({printer._print(self.args[0])})"

    def _latex(self, printer: Any) -> str:
        return rf"\left({printer._print(self.args[0])}\right)"
