"""The orbit criterion for radii that hold symbols: the factors of the determinants det R_m."""

from collections.abc import Sequence
from dataclasses import replace

import sympy

from histosym.exact import elimination
from histosym.exact.printing import exact_text
from histosym.numbers.fields.display import to_expression
from histosym.numbers.fields.tower import Field
from histosym.progress import Progress
from histosym.theorems.account import Account, Check, verdict_of
from histosym.theorems.radial import orbit_counts, radial_matrix, radial_orders

_LONGEST = 200  # characters of a formula in a sentence
_CENTRES = "For centres that are unisolvent on their spheres, the supports are unisolvent"


def symbolic_account(
    account: Account,
    dimension: int,
    degree: int,
    orbits: Sequence[sympy.Expr],
    balls: Sequence[sympy.Expr],
    progress: Progress,
) -> Account:
    """``account`` with a criterion for each R_m. Past the work limit it raises `UndecidedError`, with no part list."""
    squares = [(orbit**2, ball**2) for orbit, ball in zip(orbits, balls, strict=True)]
    field = Field([*orbits, *balls, *sum(squares, ())])
    crowded = [orbit for orbit, count in zip(orbits, orbit_counts(dimension, degree), strict=True) if count > 1]
    products, criteria = [to_expression(field(orbit), factor=True) for orbit in crowded], []
    for m in radial_orders(dimension, degree):
        progress(f"orbit criterion: factoring det R_{m}")
        value = elimination.determinant(radial_matrix(dimension, degree, m, squares, field))
        if elimination.vanishes(value):
            check = Check(f"R_{m} is regular", False, "its determinant is zero for all values of the symbols")
            conclusion = "The supports are not unisolvent, for any values and wherever the centres lie on the spheres."
            return replace(account, criteria=(check,), conclusion=conclusion, verdict="not_unisolvent")
        products.append(product := to_expression(value, factor=True))
        if product != 1:
            holds = None if product.free_symbols else True
            criteria.append(Check(f"R_{m} is regular", holds, f"its determinant is {_shown(product)}"))
    conditions = tuple(dict.fromkeys(factor for product in products for factor in _factors(product)))
    where = f" if and only if none of these is zero: {'; '.join(map(_shown, conditions))}" if conditions else ""
    verdict = verdict_of(None if conditions else True)
    return replace(
        account, criteria=tuple(criteria), conclusion=f"{_CENTRES}{where}.", verdict=verdict, conditions=conditions
    )


def _factors(product: sympy.Expr) -> list[sympy.Expr]:
    """Those above the line that hold symbols, without their powers, their rational content and their sign."""
    powers = [(f.base, f.exp.p) if f.is_Pow else (f, 1) for f in sympy.Mul.make_args(product) if f.free_symbols]
    bases = [base.primitive()[1] for base, power in powers if power > 0]
    return [-base if base.could_extract_minus_sign() else base for base in bases]


def _shown(value: sympy.Expr) -> str:
    text = exact_text(value)
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST].rpartition(' ')[0]} ... ({len(text)} characters)"
