"""What the theorems ask of the data, of the polynomial space and of the shapes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import product

import sympy

from histosym.configuration import Configuration
from histosym.errors import UndecidedError
from histosym.functionals import Functional
from histosym.geometry import AffineMap, Shape
from histosym.geometry.affine import gram, is_diagonal
from histosym.geometry.cells import BALL
from histosym.geometry.reals import minus
from histosym.geometry.relations import are_written_alike, same_set
from histosym.numbers.fields import proved_equal
from histosym.spaces import Space
from histosym.spaces.monomials import Exponent, homogeneous
from histosym.theorems.account import Check, brief
from histosym.theorems.algebra import compare, derivative, equal
from histosym.wording import quoted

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
    return shape.is_solid and [piece.cell for piece in shape.signed_pieces] == [BALL]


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


def datum_in_words(config: Configuration, index: int) -> str:
    """A clause such as "datum 2 is the value of 'u_x'". The index counts from 0."""
    datum = config.data[index]
    profile = "" if datum.alpha == 0 else f" with the profile {quoted(datum.profile)}"
    return f"datum {index + 1} is the {'value' if datum.shape.is_point else 'mean'} of {quoted(datum.of)}{profile}"


def plain_means_fault(config: Configuration) -> Check | None:
    """The failed hypothesis of a theorem about plain means, if it fails. Data of a field are never plain."""
    if config.is_plain:
        return None
    first = next(index for index, datum in enumerate(config.data) if not datum.is_plain)
    return Check("every datum is a plain mean", False, datum_in_words(config, first))


def _is_unit_mean(datum: Functional) -> bool:
    if datum.is_mean:
        return True
    if any(any(term.derivative) or any(term.power) for term in datum.terms):
        return False
    return proved_equal([sympy.Add(*(term.coefficient**2 for term in datum.terms))], [sympy.S.One])


def unit_means_check(config: Configuration) -> Check:
    """Check that every datum is a mean of u or of t·u, for a constant unit vector t and with any profile.

    Such a datum has norm 1 on the continuous functions, with the Euclidean length for the size of a field.
    """
    claim = "every datum is a mean of u, or of its component along a constant unit vector"
    other = next((index for index, datum in enumerate(config.data) if not _is_unit_mean(datum)), None)
    return Check(claim, True) if other is None else Check(claim, False, datum_in_words(config, other))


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
