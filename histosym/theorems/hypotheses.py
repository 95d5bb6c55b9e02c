"""What the theorems ask of the polynomial space and of the shapes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import product

import sympy

from histosym.configuration import Configuration
from histosym.errors import UndecidedError
from histosym.geometry import AffineMap, Shape
from histosym.geometry.affine import gram, is_diagonal
from histosym.geometry.cells import BALL
from histosym.geometry.reals import minus
from histosym.geometry.relations import are_written_alike, same_set
from histosym.spaces import Space
from histosym.spaces.monomials import Exponent, homogeneous
from histosym.theorems.account import Check, brief
from histosym.theorems.algebra import compare, derivative, equal

# ----------------------------------------------------------------------------------------------------------------------
# Which supports are translates of one another, and which are balls, however they were written.


def _are_translates(a: Shape, b: Shape) -> bool:
    """Whether the two sets differ by a translation. Raises `UndecidedError` if that cannot be proved either way."""
    if are_written_alike(a, b):
        return True
    found = same_set(a, AffineMap.translation(minus(a.centroid, b.centroid))(b))
    if found is None:
        raise UndecidedError(f"cannot tell whether the {b.noun} is a translate of the {a.noun}")
    return found


def _is_ellipsoid(shape: Shape) -> bool:
    return shape.is_solid and [piece.cell for piece in shape.pieces] == [BALL]


def rounding_map(supports: Sequence[Shape]) -> AffineMap | None:
    """The linear map that makes a ball of the first ellipsoid. None if there is none, or it is a ball already."""
    first = next(filter(_is_ellipsoid, supports), None)
    if first is None or squared_radius(first) is not None:
        return None
    return AffineMap(first.pieces[0].matrix).inverse()


def squared_radius(shape: Shape, mapping: AffineMap | None = None) -> sympy.Expr | None:
    """r² if the shape, or its image under ``mapping``, is a ball or a point (r = 0); else None."""
    if shape.is_point:
        return sympy.S.Zero
    if _is_ellipsoid(shape):
        axes = shape.pieces[0].matrix
    elif shape.dimension == 1 and shape.is_convex:
        axes = ((shape.measure / 2,),)
    else:
        return None
    axes = mapping.compose_linear(axes) if mapping else axes
    if is_diagonal(axes) and len({row[i] for i, row in enumerate(axes)}) == 1:
        return axes[0][0] ** 2
    products = sum(gram(axes), ())
    return products[0] if equal(products, tuple(products[0] * sympy.eye(shape.dimension))) else None


# ----------------------------------------------------------------------------------------------------------------------
# The hypotheses, as checks.


def total_degree_fault(space: Space) -> Check | None:
    """The failed hypothesis of a theorem that needs total degree, if it fails."""
    if space.is_total:
        return None
    return Check("the space is all polynomials up to a total degree", False, f"it is {space.text:.80}")


def shift_check(space: Space) -> Check:
    """Check that translations keep the space, which they do if and only if derivatives do."""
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
    """Check that the supports with these indices, or all of them, are translates of one shape."""
    claim, doubt = "the supports are translates of one shape", ""
    first, *others = range(len(config)) if members is None else members
    for index in others:
        a, b = config.supports[first], config.supports[index]
        try:
            if not _are_translates(a, b):
                return Check(claim, False, f"support {index + 1} is no translate of support {first + 1}{_how(a, b)}")
        except UndecidedError as error:
            doubt = f"support {index + 1}: {error}"
    return Check(claim, None if doubt else True, doubt)


def _how(first: Shape, other: Shape) -> str:
    radii = [getattr(shape, "radius", None) for shape in (other, first)]
    return "" if None in radii else ", as their radii are {} and {}".format(*map(brief, radii))
