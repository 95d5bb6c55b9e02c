"""From an expansion to powers of the coordinates, in SymPy."""

import math
from fractions import Fraction

import numpy as np
import sympy
from flint import fmpq, fmpq_mpoly_ctx

from histosym.fitting.expansion import Expansion
from histosym.geometry import Shape
from histosym.geometry.sampling import bounding_box
from histosym.spaces.monomials import variables

_NOISE = 4e-15  # a monomial that stays this small beside the polynomial is rounding, and is left out


def in_powers(expansion: Expansion, region: Shape) -> sympy.Expr:
    """The first polynomial, with floating-point coefficients long enough that nothing is lost where terms cancel."""
    patch, center = expansion.patches[0], _center(region)
    basis, scale = patch.basis, min(part.size for part in expansion.patches)
    ring = fmpq_mpoly_ctx.get(("u", basis.dimension), "lex")
    gaps = [u + fmpq(c.p, c.q) - _exact(o) for u, c, o in zip(ring.gens(), center, patch.origin, strict=True)]
    local = [
        sum((_exact(a) * gap for a, gap in zip(row, gaps, strict=True)), _exact(shift))
        for row, shift in zip(patch.matrix, patch.image, strict=True)
    ]
    weights = zip(expansion.precise or patch.coefficients[:, 0], basis.polynomials, strict=True)
    in_frame = sum((_exact(weight) * function for weight, function in weights), 0 * basis.polynomials[0])
    spans = np.abs(np.linalg.inv(patch.matrix)).sum(axis=1) + np.abs(np.array(center, float) - patch.origin)
    terms = [(tuple(map(int, alpha)), c) for alpha, c in in_frame.compose(*local, ctx=ring).terms()]
    sizes = [abs(c) * math.prod(map(pow, map(_exact, spans), alpha)) for alpha, c in terms]
    cancellation = sum(sizes, fmpq(0)) / _exact(scale or 1)
    distance = (1 + np.abs(np.array(center, float)) / spans).max()  # SymPy multiplies out the linear terms
    digits = 17 + int(math.log10(int(cancellation.ceil()) + 1) + math.log10(distance))
    shifted = [symbol - c for symbol, c in zip(variables(basis.dimension), center, strict=True)]
    return sympy.Add(
        *(
            sympy.Mul(sympy.Rational(int(c.p), int(c.q)).evalf(digits), *map(pow, shifted, alpha))
            for (alpha, c), size in zip(terms, sizes, strict=True)
            if size > _exact(_NOISE * scale)
        )
    )


def _exact(value: float | Fraction) -> fmpq:
    return fmpq(*value.as_integer_ratio())


def _center(region: Shape) -> list[sympy.Rational]:
    """Round numbers about which to expand: 0 on the axes where the region is near it, and else near its middle."""
    center = []
    for low, high in zip(*bounding_box(region), strict=True):
        unit = sympy.Integer(10) ** math.floor(math.log10((high - low) / 4))
        middle = (low + high) / 2
        center.append(sympy.S.Zero if abs(middle) <= high - low else round(middle / float(unit)) * unit)
    return center
