"""What the families share: their arguments checked, and their centres carried into the user's domain."""

import math
from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import reduce
from typing import Any

import numpy as np
import sympy
from flint import arb, arb_mat

from histosym import limits
from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError, checked_dimension, located
from histosym.geometry import Ball, Point, Shape
from histosym.geometry.convex import FacetedBody, convex_bodies
from histosym.geometry.domains import as_domain, fits_any_dimension
from histosym.geometry.reals import PRECISION, ball
from histosym.geometry.shapes import Piece
from histosym.numbers.balls import sign, to_fraction
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import Vector, exact, to_text
from histosym.numbers.functions import sqrt
from histosym.numbers.precision import at_precision
from histosym.spaces.kinds import checked_degree, count_unknowns

# ----------------------------------------------------------------------------------------------------------------------
# How far points lie inside a domain, in ball arithmetic at FLINT's working precision.

Ballpoint = Sequence[arb]


def _length(vector: Ballpoint) -> arb:
    return sum((value * value for value in vector), arb(0)).nonnegative_part().sqrt()


def distance(a: Ballpoint, b: Ballpoint) -> arb:
    return _length([p - q for p, q in zip(a, b, strict=True)])


def least(values: Sequence[arb]) -> arb:
    """A ball that holds the minimum. The built-in min is unsound on balls that overlap."""
    return reduce(arb.min, values)


def norm_bound(matrix: arb_mat) -> arb:
    """At least the 2-norm of the matrix, and equal to it if the rows are orthogonal."""
    gram = (matrix * matrix.transpose()).tolist()
    return reduce(arb.max, [sum(map(abs, row), arb(0)) for row in gram]).sqrt()


def clearance(domain: Shape) -> Callable[[Ballpoint], arb]:
    """A function c such that, where c(x) > 0, the ball of radius c(x) about x lies in the domain.

    It is the distance to the boundary, except in an ellipsoid, where it is a lower bound on that.
    """
    require_full(domain, "a layout")
    if domain.is_convex:
        return _in_convex(domain)
    if domain.dimension != 2:
        raise TypeError(f"the clearance in a {domain.noun} is not known: it is neither convex nor plane")
    corners = [[enclose(value) for value in vertex] for vertex in domain.outline]
    edges = list(zip(corners, corners[1:] + corners[:1], strict=True))

    def in_polygon(point: Ballpoint) -> arb:
        nearest = least([_to_segment(point, *edge) for edge in edges])
        if not nearest > 0:
            return arb(0)
        # Off the boundary the edges subtend 0 in all from outside, and ±2π from inside.
        return nearest if abs(sum(_angle(point, *edge) for edge in edges)) > 3 else arb(0)

    return in_polygon


def _in_convex(domain: Shape) -> Callable[[Ballpoint], arb]:
    with at_precision(PRECISION):
        (body,) = convex_bodies(domain)
        facets = body.facets if isinstance(body, FacetedBody) else None
    if facets is None:
        return _in_ellipsoid(domain)
    normals = arb_mat([list(map(ball, facet.normal)) for facet in facets])
    sides = [(ball(facet.level), _length(row)) for facet, row in zip(facets, normals.tolist(), strict=True)]

    def in_polytope(point: Ballpoint) -> arb:
        heights = (normals * arb_mat([[value] for value in point])).entries()
        return least([(height - level) / slope for height, (level, slope) in zip(heights, sides, strict=True)])

    return in_polytope


def _in_ellipsoid(domain: Shape) -> Callable[[Ballpoint], arb]:
    offset = [enclose(value) for value in domain.centroid]
    inverse = arb_mat([[enclose(value) for value in row] for row in domain.pieces[0].matrix]).inv(nonstop=True)
    rows, stretch = inverse.tolist(), norm_bound(inverse)

    def in_ellipsoid(point: Ballpoint) -> arb:
        shifted = [value - start for value, start in zip(point, offset, strict=True)]
        return (1 - _length([sum(a * x for a, x in zip(row, shifted, strict=True)) for row in rows])) / stretch

    return in_ellipsoid


def _to_segment(point: Ballpoint, a: Ballpoint, b: Ballpoint) -> arb:
    dx, dy, px, py = b[0] - a[0], b[1] - a[1], point[0] - a[0], point[1] - a[1]
    along = ((px * dx + py * dy) / (dx * dx + dy * dy)).max(0).min(1)
    return _length([px - along * dx, py - along * dy])


def _angle(point: Ballpoint, a: Ballpoint, b: Ballpoint) -> arb:
    ax, ay, bx, by = a[0] - point[0], a[1] - point[1], b[0] - point[0], b[1] - point[1]
    return arb.atan2(ax * by - ay * bx, ax * bx + ay * by)


# ----------------------------------------------------------------------------------------------------------------------
# The largest radius that keeps balls apart and inside a domain, proved in ball arithmetic and rounded down.

RADIUS_PRECISION = 256
_RADIUS_DIGITS = 14


def enclosed(points: Sequence[Vector]) -> list[list[arb]]:
    return [[enclose(value) for value in point] for point in points]


def rounded_down(bound: arb, digits: int = _RADIUS_DIGITS) -> sympy.Rational:
    """A positive decimal of so many digits that is at most every number of the positive ball."""
    mantissa, exponent = map(int, bound.lower().man_exp())
    unit = sympy.Integer(10) ** (math.floor(math.log10(mantissa) + exponent * math.log10(2)) + 1 - digits)
    return (mantissa * sympy.Integer(2) ** exponent // unit) * unit


def just_under(bound: arb) -> arb:
    """A little less than a positive number, so that balls of that radius do not even touch."""
    return bound * (1 - arb(2) ** -100)


def separation(points: Sequence[Ballpoint]) -> arb:
    """The least distance between two of the points; infinite if there is only one.

    Floats only rule pairs out. The points are scaled to coordinates of at most 1, where a distance is off by less
    than 1e-13, and every pair within 1e-9 of the closest is measured in ball arithmetic.
    """
    if len(points) < 2:
        return arb.pos_inf()
    shifted = [[value - start for value, start in zip(point, points[0], strict=True)] for point in points]
    extent = max(value.abs_upper() for point in shifted for value in point)
    if not max(value.rad() for point in shifted for value in point) < extent * 1e-20:
        return arb(0, 2 * len(points[0]) * extent)
    floats = np.array([[float(value / extent) for value in point] for point in shifted])
    axis = int(np.ptp(floats, axis=0).argmax())
    order = np.argsort(floats[:, axis])
    floats, closest, near = floats[order], np.inf, []
    for step in range(1, len(points)):
        steps = floats[step:] - floats[:-step]
        if steps[:, axis].min() > closest + 1e-9:
            break
        gaps = np.linalg.norm(steps, axis=1)
        closest = min(closest, gaps.min())
        near += [(gaps[i], order[i], order[i + step]) for i in np.flatnonzero(gaps <= closest + 1e-9)]
    return least([distance(points[i], points[j]) for gap, i, j in near if gap <= closest + 1e-9])


def largest_radius(centers: Sequence[Vector], domain: Shape) -> sympy.Rational:
    """The largest common radius at which balls about the centres are disjoint and in the domain.

    Parameters
    ----------
    centers : sequence of tuple of sympy.Expr
        The exact centres.
    domain : Shape
        A domain without symbols.

    Returns
    -------
    sympy.Rational
        A proved radius, rounded down to 14 digits.

    Raises
    ------
    InputError
        If two centres coincide, or one is not in the domain's interior.

    Examples
    --------
    >>> from histosym.geometry import Ball
    >>> largest_radius([(sympy.S(0),), (sympy.S(2) / 3,)], Ball(0, 1)).evalf(16)
    0.3333333333333300
    """
    with at_precision(RADIUS_PRECISION):
        points, inside = enclosed(centers), clearance(domain)
        rooms = [inside(point) for point in points]
        for number, room in enumerate(rooms, 1):
            if not room > 0:
                raise InputError(f"no radius keeps support {number} inside: its centre is not in the domain's interior")
        if len(points) > 1:
            gap = separation(points)
            if not gap > 0:
                raise InputError("no radius keeps the supports apart: two centres coincide")
            rooms.append(just_under(gap / 2))
        return rounded_down(least(rooms))


# ----------------------------------------------------------------------------------------------------------------------
# Checking the families' arguments, and placing their supports.


def checked_domain(
    domain: Shape | str, about: Configuration | None = None, *, dimension: int | None = None, what: str = "a layout"
) -> Shape:
    """The domain, or the one that a text names. A bare name such as "cube" takes the ``dimension``, if one is given.

    ``about`` are the supports that it is meant for, if they exist yet. ``what`` names the caller in a refusal.
    """
    if about is not None:
        domain = as_domain(domain, about.dimension, about.shapes)
    else:
        domain = as_domain(domain, dimension if isinstance(domain, str) and fits_any_dimension(domain) else None)
    if domain.free_symbols:
        raise InputError("the domain must be given in numbers, not in symbols")
    require_full(domain, what)
    return domain


def require_full(domain: Shape, what: str) -> None:
    """Refuse an annulus, an edge or a face, in which nothing here can place supports."""
    if not domain.is_tiled or not domain.is_solid:
        fault = "no interior" if domain.is_tiled else "a hole"
        raise InputError(
            f"the {domain.noun} in dimension {domain.dimension} cannot be the domain of {what}, as it has {fault}"
        )


def checked_image_and_degree(
    domain: Shape | str | None, default: Shape, degree: int, what: str, home: str
) -> tuple[Shape, int]:
    """The domain, if it is an affine image of the family's own, and the degree as an int.

    ``what`` and ``home`` name the family and its own domain in a refusal, as in "Padua points" and "a square".
    """
    domain = default if domain is None else checked_domain(domain, dimension=default.dimension, what=what)
    alike = domain.dimension == 1 or [piece.cell for piece in domain.pieces] == [default.pieces[0].cell]
    if domain.dimension != default.dimension or not alike:
        raise InputError(
            f"{what} lie in {home}, and no affine map carries that to this {domain.noun}. "
            "Fekete or Leja supports (select) and the Halton family suit every domain"
        )
    checked_count(domain.dimension, degree)
    return domain, int(degree)


def total_degree(space: str | None, degree: int | None, dimension: int, what: str) -> int | None:
    """The degree that is named by itself or as a space, where there are no supports yet."""
    if space is None:
        return degree
    return with_total_degree(Configuration([Point([0] * dimension)], None, degree, space), None, what).degree


def with_total_degree(config: Configuration, degree: int | None, what: str) -> Configuration:
    """The configuration at this degree, or else at its own. Any other space is refused."""
    if config.stated_space is not None:
        config.stated_space.require_total(what)
        config = config.with_degree(config.degree)
    return config if degree is None else config.with_degree(degree)


def checked_count(dimension: int, degree: int) -> int:
    """How many supports the degree takes, if both are within the limits."""
    if degree is None:
        raise InputError("the degree is missing")
    count = count_unknowns(checked_dimension(dimension), checked_degree(degree))
    if count > limits.MAX_SUPPORTS:
        raise InputError(
            f"degree {degree} in dimension {dimension} takes {count} supports, past the limit of {limits.MAX_SUPPORTS}"
        )
    return count


def is_largest(radius: Any) -> bool:
    """Whether the caller leaves the radius to us."""
    return radius is None or (isinstance(radius, str) and radius == "max")


def checked_radius(radius: Any) -> sympy.Expr:
    with located("the radius"):
        value = exact(radius)
    if sign(value) == -1:
        raise InputError(f"the radius must not be negative, but is {to_text(value)}")
    return value


def carried(points: Sequence[Vector], piece: Piece) -> list[Vector]:
    """The images of points of the piece's unit cell."""
    return list(map(piece.at, points))


def balls(centers: Sequence[Vector], radius: sympy.Expr) -> list[Shape]:
    """Balls of one radius, or points if it is zero."""
    if sign(radius) == 0:
        return [Point(center) for center in centers]
    return [Ball(center, radius) for center in centers]


def with_radius(centers: Sequence[Vector], radius: Any, domain: Shape) -> Configuration:
    """Balls of one radius about the centres.

    Parameters
    ----------
    centers : sequence of tuple of sympy.Expr
        The exact centres.
    radius : number, "max" or None
        0 gives points. "max" and None give the `largest_radius`.
    domain : Shape
        The domain of the result.

    Returns
    -------
    Configuration
        One support for each centre.

    Examples
    --------
    >>> with_radius([(sympy.S(0),), (sympy.S(1),)], "1/4", Ball(0, 2)).supports[1]
    Ball(center=[1], radius=0.25)
    """
    size = largest_radius(centers, domain) if is_largest(radius) else checked_radius(radius)
    return Configuration(balls(centers, size), domain)


# ----------------------------------------------------------------------------------------------------------------------
# Exact coordinates rounded to decimals, for drawings and machines that take no formulas.

_PRECISION = 1600


def to_decimals(config: Configuration, places: int, *, shrink: bool) -> Configuration:
    """Every number of the supports rounded to so many places. The domain stays as it is.

    With ``shrink``, each ball also loses from its radius what its centre may have moved, and so stays inside the ball
    that it replaces: balls that were disjoint and inside the domain still are.
    """
    unit, shapes = sympy.Rational(1, 10**places), config.plain_means("rounding to decimals")
    with located(f"{places} decimals are too few"), at_precision(_PRECISION):
        supports = [_rounded_shape(support, unit, shrink) for support in shapes]
        if len(set(supports)) < len(set(shapes)):
            raise InputError("two supports become the same")
    return config.with_supports(supports)


def _rounded_shape(shape: Shape, unit: sympy.Rational, shrink: bool) -> Shape:
    data = {field.name: _rounded(getattr(shape, field.name), unit) for field in fields(shape)}
    if shrink and isinstance(shape, Ball):
        # A coordinate moves by half a unit at most, and all balls lose the same, so that equal radii stay equal.
        most = enclose(sqrt(shape.dimension) * unit * sympy.Rational(501, 1000))
        data["radius"] = unit * int(((enclose(shape.radius) - most) / enclose(unit)).lower().floor().unique_fmpz())
    return type(shape)(**data)


def _rounded(value: Any, unit: sympy.Rational) -> Any:
    if isinstance(value, tuple):
        return tuple(_rounded(part, unit) for part in value)
    return rounded_to(value, unit)


def rounded_to(value: sympy.Expr, unit: sympy.Rational) -> sympy.Rational:
    """The multiple of ``unit`` nearest to the value, or one that is less than 0.501 units from it."""
    steps = value / unit
    if not steps.is_Rational:
        with at_precision(_PRECISION):
            ball = enclose(steps)
            if not ball.rad() < 1 / 2000:
                raise UndecidedError("a coordinate is too large to be rounded to decimals")
            steps = sympy.Rational(to_fraction(ball.mid()))
    return (steps + sympy.S.Half) // 1 * unit
