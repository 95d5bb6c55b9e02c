"""What the theorems ask of the polynomial space and of the shapes."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product

import sympy

from histosym.errors import UndecidedError
from histosym.geometry import Configuration, Shape
from histosym.spaces import Space
from histosym.spaces.monomials import Exponent, homogeneous
from histosym.theorems.account import Check, brief
from histosym.theorems.comparisons import compare
from histosym.theorems.congruence import are_translates
from histosym.theorems.polynomials import derivative


def total_degree_fault(space: Space) -> Check | None:
    """The failed hypothesis of a theorem that needs total degree, if it fails."""
    if space.is_total:
        return None
    return Check("the space is all polynomials up to a total degree", False, f"it is {space.text:.80}")


def shift_check(space: Space) -> Check:
    """Translations keep a space if and only if derivatives do."""
    claim = "every translate of a polynomial of the space lies in the space"
    if space.is_lower_set:
        return Check(claim, True)
    by_pivot = {terms[-1][0]: terms for terms in space.polynomials}
    try:
        for terms, axis in product(space.polynomials, homogeneous(space.dimension, 1)):
            rest: dict[Exponent, sympy.Expr] = defaultdict(lambda: sympy.S.Zero)
            for pivot, value in derivative(dict(terms), axis).items():
                rest[pivot] += value
                for alpha, factor in by_pivot.get(pivot, ()):
                    rest[alpha] -= value * factor
            if any(compare(value, 0) for value in rest.values()):
                return Check(claim, False, f"{space.text:.80} does not hold all derivatives of its members")
    except UndecidedError as error:
        return Check(claim, None, str(error))
    return Check(claim, True)


def translates_check(config: Configuration, members: Iterable[int] | None = None) -> Check:
    """For the supports with these indices, or for all."""
    claim, doubt = "the supports are translates of one shape", ""
    first, *others = range(len(config)) if members is None else members
    for index in others:
        a, b = config.supports[first], config.supports[index]
        try:
            if not are_translates(a, b):
                return Check(claim, False, f"support {index + 1} is no translate of support {first + 1}{_how(a, b)}")
        except UndecidedError as error:
            doubt = f"support {index + 1}: {error}"
    return Check(claim, None if doubt else True, doubt)


def _how(first: Shape, other: Shape) -> str:
    radii = [getattr(shape, "radius", None) for shape in (other, first)]
    return "" if None in radii else ", as their radii are {} and {}".format(*map(brief, radii))
