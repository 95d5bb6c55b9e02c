"""Products of sines and cosines as sums of them, which shows relations such as sin 2t = 2 sin t cos t."""

from collections import defaultdict
from operator import add, sub
from typing import NamedTuple

import sympy
from flint import fmpq, fmpq_mat, fmpq_mpoly

from histosym.numbers.fields.ring import Ring
from histosym.numbers.held import Held

Vector = tuple[int, ...]


class Harmonic(NamedTuple):
    """coefficient·function(angle), with no sine or cosine in the coefficient."""

    coefficient: fmpq_mpoly
    function: str
    angle: sympy.Expr


def harmonics(field: Ring, polynomial: fmpq_mpoly, most_steps: int) -> list[Harmonic] | None:
    """The polynomial as a sum of these, in which equal angles have met.

    None if that would show nothing, since no rational combination of its angles cancels, or take too many steps.
    """
    degrees = polynomial.degrees()
    places = [i for i, atom in enumerate(field.atoms) if atom[0] in ("cos", "sin") and degrees[i] > 0]
    if (lattice := _lattice(list(dict.fromkeys(field.atoms[i][1] for i in places)))) is None:
        return None
    units, vectors = lattice
    sums: dict[tuple[str, Vector], dict[Vector, fmpq]] = defaultdict(lambda: defaultdict(fmpq))
    for powers, value in polynomial.terms():
        factors = [field.atoms[i] for i in places for _ in range(powers[i])]
        waves = {(0,) * len(units): 1}
        for function, angle in factors:
            if (most_steps := most_steps - len(waves)) < 0:
                return None
            waves = _times(waves, vectors[angle], 1 if function == "cos" else -1)
        # The factors multiply to Σ weight·exp(i·vector) / (2^factors · i^sines), which is its own real part.
        sines = sum(function == "sin" for function, _ in factors)
        rest = tuple(0 if i in places else k for i, k in enumerate(powers))
        value = value * (-1) ** (sines // 2) / 2 ** len(factors)
        for vector, weight in waves.items():
            opposite = tuple(-k for k in vector)
            if sines % 2:
                weight *= (vector > opposite) - (vector < opposite)
            sums["sin" if sines % 2 else "cos", max(vector, opposite)][rest] += value * weight
    return [
        Harmonic(coefficient, function, sympy.Add(*(k * unit for k, unit in zip(vector, units, strict=True))))
        for (function, vector), terms in sums.items()
        if (coefficient := field.ring.from_dict(terms))
    ]


def _times(waves: dict[Vector, int], step: Vector, sign: int) -> dict[Vector, int]:
    """Σ weight·exp(i·vector), times exp(i·step) + sign·exp(−i·step)."""
    product: dict[Vector, int] = defaultdict(int)
    for vector, weight in waves.items():
        product[tuple(map(add, vector, step))] += weight
        product[tuple(map(sub, vector, step))] += sign * weight
    return product


def _lattice(angles: list[sympy.Expr]) -> tuple[list[sympy.Expr], dict[sympy.Expr, Vector]] | None:
    """Units, and each angle as a whole combination of them; None if these combinations are independent."""
    if len(angles) < 2:
        return None
    parts = [(angle.args[0] if isinstance(angle, Held) else angle).as_coefficients_dict() for angle in angles]
    bases = list(dict.fromkeys(base for part in parts for base in part))
    shares = [[sympy.Rational(part.get(base, 0)) for base in bases] for part in parts]
    whole, denominator = fmpq_mat([[fmpq(share.p, share.q) for share in row] for row in shares]).numer_denom()
    if whole.rank() == len(angles):
        return None
    vectors = (tuple(map(int, row)) for row in whole.tolist())
    return [base / int(denominator) for base in bases], dict(zip(angles, vectors, strict=True))
