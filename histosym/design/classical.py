"""The families that have a formula: discs and nodes in the plane, segments, orbits in any dimension, and translates."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from itertools import accumulate, combinations, pairwise
from typing import Any

import sympy
from flint import arb, arb_mat

from histosym.configuration import Configuration
from histosym.design import nodes
from histosym.design.placement import (
    RADIUS_PRECISION,
    balls,
    carried,
    checked_count,
    checked_domain,
    checked_image_and_degree,
    checked_radius,
    clearance,
    distance,
    enclosed,
    is_largest,
    just_under,
    largest_radius,
    least,
    norm_bound,
    require_full,
    rounded_down,
    separation,
    with_radius,
)
from histosym.errors import InputError, checked_dimension, located
from histosym.geometry import AffineMap, Ball, Box, Point, Shape
from histosym.geometry.cells import BALL
from histosym.geometry.domains import parse_shape
from histosym.numbers.balls import approximate, sign
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import Vector, entries, exact, rows, to_text
from histosym.numbers.precision import at_precision
from histosym.spaces.kinds import checked_degree

# ----------------------------------------------------------------------------------------------------------------------
# Classical families of discs and of nodes in the plane.

_DISC, _SQUARE = Ball((0, 0), 1), Box((-1, -1), (1, 1))


def chebyshev_orbits(degree: int, radius: Any = None, *, domain: Shape | str | None = None) -> Configuration:
    """Discs on the circles of radius cos(jπ/(d + 2)), with 2d + 1, 2d - 3, ... on each; circle j is turned by jπ/3.

    Parameters
    ----------
    degree : int
        The total degree d of the polynomials.
    radius : number or "max", optional
        The radius of the supports, in the domain's units; 0 gives points. The default, "max", is the largest at which
        they are disjoint and inside the domain: proved, and rounded down to 14 digits.
    domain : Shape or str, optional
        A disc or an ellipse, into which an affine map carries the centres. The default is the unit disc.

    Returns
    -------
    Configuration
        (d + 1)(d + 2)/2 supports with exact coordinates.

    Raises
    ------
    InputError
        If the domain is no disc or ellipse, the radius is negative, or the degree is past the limits.

    Examples
    --------
    >>> config = chebyshev_orbits(7)
    >>> len(config), float(config.supports[0].radius)
    (36, 0.060307379214091)
    """
    domain, degree = checked_image_and_degree(domain, _DISC, degree, "Chebyshev orbits", "a disc")
    centers = [node for orbit in nodes.orbits(2, degree, nodes.chebyshev_radii(degree)) for node in orbit]
    return with_radius(carried(centers, domain.pieces[0]), radius, domain)


def bojanov_xu(degree: int, radius: Any = None, *, domain: Shape | str | None = None) -> Configuration:
    """Discs on s = ⌊d/2⌋ + 1 circles of radius cos((2j - 1)π/(4s)), with 2⌈d/2⌉ + 1 on each, on common rays.

    Parameters
    ----------
    degree : int
        The total degree d of the polynomials.
    radius : number or "max", optional
        The radius of the supports, in the domain's units; 0 gives points. The default, "max", is the largest at which
        they are disjoint and inside the domain: proved, and rounded down to 14 digits.
    domain : Shape or str, optional
        A disc or an ellipse, into which an affine map carries the centres. The default is the unit disc.

    Returns
    -------
    Configuration
        (d + 1)(d + 2)/2 supports with exact coordinates.

    Raises
    ------
    InputError
        If the domain is no disc or ellipse, the radius is negative, or the degree is past the limits.

    Examples
    --------
    >>> len(bojanov_xu(4, radius=0))
    15
    """
    domain, degree = checked_image_and_degree(domain, _DISC, degree, "Bojanov–Xu nodes", "a disc")
    return with_radius(carried(nodes.bojanov_xu(degree), domain.pieces[0]), radius, domain)


def halton(degree: int, radius: Any = None, *, domain: Shape | str | None = None) -> Configuration:
    """Balls about Halton's quasi-random points, without the first, in any solid domain without a hole.

    Parameters
    ----------
    degree : int
        The total degree d of the polynomials.
    radius : number or "max", optional
        The radius of the supports, in the domain's units; 0 gives points. The default, "max", is the largest at which
        they are disjoint and inside the domain: proved, and rounded down to 14 digits.
    domain : Shape or str, optional
        Any domain, which sets the dimension. The default is the unit disc.

    Returns
    -------
    Configuration
        As many supports as the degree has unknowns, with exact coordinates.

    Raises
    ------
    InputError
        If the radius is negative, or the degree is past the limits.

    Examples
    --------
    >>> halton(2, radius=0, domain="interval:0,1").centers().ravel().tolist()
    [0.5, 0.25, 0.75]
    """
    domain = _DISC if domain is None else checked_domain(domain, what="the Halton family")
    n, pieces = domain.dimension, domain.pieces
    ends = list(accumulate(approximate(piece.share) for piece in pieces[:-1]))
    centers: list[Vector] = []
    for index in range(1, checked_count(n, degree) + 1):
        *point, spare = nodes.halton(index, n + 1)
        piece = pieces[bisect_right(ends, float(spare))]
        centers += carried([nodes.from_unit_cube(tuple(point), piece.cell)], piece)
    return with_radius(centers, radius, domain)


def padua(degree: int, radius: Any = 0, *, domain: Shape | str | None = None) -> Configuration:
    """The Padua points of a square or a parallelogram.

    Parameters
    ----------
    degree : int
        The total degree d of the polynomials.
    radius : number or "max", default 0
        Some of the points lie on the boundary, so the default is points. With a radius, or "max" for the largest that
        keeps the discs disjoint, the whole pattern is drawn toward the middle until the discs are inside.
    domain : Shape or str, optional
        A parallelogram, into which an affine map carries the points. The default is the square [-1, 1]².

    Returns
    -------
    Configuration
        (d + 1)(d + 2)/2 supports with exact coordinates.

    Raises
    ------
    InputError
        If the domain is no parallelogram, the radius leaves no room, or the degree is past the limits.

    Examples
    --------
    >>> padua(1).centers().tolist()
    [[1.0, 1.0], [1.0, -1.0], [-1.0, 0.0]]
    """
    domain, degree = checked_image_and_degree(domain, _SQUARE, degree, "Padua points", "a square")
    piece, points = domain.pieces[0], nodes.padua(degree)
    with at_precision(RADIUS_PRECISION):
        inradius = rounded_down(clearance(domain)(enclosed([piece.offset])[0]))
        if is_largest(radius):  # the gaps shrink by 1 - r/inradius, and must stay above 2r
            gap = separation(enclosed(carried(points, piece)))
            radius = rounded_down(just_under(1 / (2 / gap + 1 / enclose(inradius))))
    radius = checked_radius(radius)
    if sign(inradius - radius) in (0, -1):
        raise InputError(f"discs of radius {to_text(radius)} leave no room in the domain")
    return with_radius(carried(nodes.scaled(points, 1 - radius / inradius), piece), radius, domain)


# ----------------------------------------------------------------------------------------------------------------------
# The families of nodes and of segments on an interval, by default [-1, 1].


def _interval(domain: Shape | str | None, degree: int, what: str) -> tuple[Shape, int]:
    return checked_image_and_degree(domain, Box(-1, 1), degree, what, "an interval")


def _places(points: Sequence[sympy.Expr], domain: Shape) -> list[sympy.Expr]:
    middle, half = domain.centroid[0], domain.measure / 2
    return [middle + half * point for point in points]


def _nodes(points: Sequence[sympy.Expr], domain: Shape) -> Configuration:
    return Configuration(map(Point, _places(points, domain)), domain)


def _segments(ends: Sequence[sympy.Expr], domain: Shape) -> Configuration:
    """The segments between consecutive ends, which rise within [-1, 1]."""
    return Configuration([Box(low, high) for low, high in pairwise(_places(ends, domain))], domain)


def equispaced_segments(degree: int, *, domain: Shape | str | None = None) -> Configuration:
    """The d + 1 equal bins of a histogram, which tile the interval.

    Parameters
    ----------
    degree : int
        The total degree d of the polynomials.
    domain : Shape or str, optional
        An interval, by default [-1, 1].

    Returns
    -------
    Configuration
        The d + 1 segments, from left to right.

    Raises
    ------
    InputError
        If the domain is no interval, or the degree is past the limits.

    Examples
    --------
    >>> equispaced_segments(1, domain=Box(0, 7)).supports
    (Box(lower=[0], upper=[3.5]), Box(lower=[3.5], upper=[7]))
    """
    domain, degree = _interval(domain, degree, "segments")
    return _segments([sympy.Rational(2 * k, degree + 1) - 1 for k in range(degree + 2)], domain)


def chebyshev_segments(degree: int, *, domain: Shape | str | None = None) -> Configuration:
    """The d + 1 segments between the Chebyshev–Lobatto points cos(kπ/(d + 1)), which tile the interval.

    Parameters
    ----------
    degree : int
        The total degree d of the polynomials.
    domain : Shape or str, optional
        An interval, by default [-1, 1].

    Returns
    -------
    Configuration
        The d + 1 segments, from left to right.

    Raises
    ------
    InputError
        If the domain is no interval, or the degree is past the limits.

    Examples
    --------
    >>> chebyshev_segments(2).supports[1]
    Box(lower=[-0.5], upper=[0.5])
    """
    domain, degree = _interval(domain, degree, "segments")
    return _segments([-nodes.cos_pi(Fraction(k, degree + 1)) for k in range(degree + 2)], domain)


def gauss_nodes(degree: int, *, domain: Shape | str | None = None) -> Configuration:
    """The d + 1 zeros of a Legendre polynomial.

    Parameters
    ----------
    degree : int
        The total degree d of the polynomials.
    domain : Shape or str, optional
        An interval, by default [-1, 1].

    Returns
    -------
    Configuration
        The d + 1 exact nodes, rising.

    Raises
    ------
    InputError
        If the domain is no interval, or the degree is past the limits.

    Examples
    --------
    >>> gauss_nodes(1).supports
    (Point(at=['-sqrt(3)/3']), Point(at=['sqrt(3)/3']))
    """
    domain, degree = _interval(domain, degree, "Gauss nodes")
    return _nodes(nodes.gauss(degree), domain)


def gauss_lobatto_nodes(degree: int, *, domain: Shape | str | None = None) -> Configuration:
    """The two ends of the interval, and the d - 1 extrema of a Legendre polynomial.

    Parameters
    ----------
    degree : int
        The total degree d of the polynomials.
    domain : Shape or str, optional
        An interval, by default [-1, 1].

    Returns
    -------
    Configuration
        The d + 1 exact nodes, rising.

    Raises
    ------
    InputError
        If the domain is no interval, or the degree is 0 or past the limits.

    Examples
    --------
    >>> gauss_lobatto_nodes(3).supports[:2]
    (Point(at=[-1]), Point(at=['-sqrt(5)/5']))
    """
    domain, degree = _interval(domain, degree, "Gauss–Lobatto nodes")
    if degree == 0:
        raise InputError("Gauss–Lobatto nodes hold both ends of the interval, so the degree must be at least 1")
    return _nodes(nodes.gauss_lobatto(degree), domain)


def gauss_segments(degree: int, *, domain: Shape | str | None = None) -> Configuration:
    """The d + 1 segments between the d + 2 Gauss nodes. They stop short of the interval's ends.

    Parameters
    ----------
    degree : int
        The total degree d of the polynomials.
    domain : Shape or str, optional
        An interval, by default [-1, 1].

    Returns
    -------
    Configuration
        The d + 1 segments, from left to right.

    Raises
    ------
    InputError
        If the domain is no interval, or the degree is past the limits.

    Examples
    --------
    >>> gauss_segments(0).supports
    (Box(lower=['-sqrt(3)/3'], upper=['sqrt(3)/3']),)
    """
    domain, degree = _interval(domain, degree, "segments")
    return _segments(nodes.gauss(degree + 1), domain)


def gauss_lobatto_segments(degree: int, *, domain: Shape | str | None = None) -> Configuration:
    """The d + 1 segments between the d + 2 Gauss–Lobatto nodes, which tile the interval.

    Parameters
    ----------
    degree : int
        The total degree d of the polynomials.
    domain : Shape or str, optional
        An interval, by default [-1, 1].

    Returns
    -------
    Configuration
        The d + 1 segments, from left to right.

    Raises
    ------
    InputError
        If the domain is no interval, or the degree is past the limits.

    Examples
    --------
    >>> gauss_lobatto_segments(1).supports
    (Box(lower=[-1], upper=[0]), Box(lower=[0], upper=[1]))
    """
    domain, degree = _interval(domain, degree, "segments")
    return _segments(nodes.gauss_lobatto(degree + 1), domain)


# ----------------------------------------------------------------------------------------------------------------------
# The orbit algorithm: balls on concentric spheres in any dimension, with a radius for each sphere.


def orbits(
    degree: int,
    radius: Any = None,
    *,
    dimension: int | None = None,
    orbit_radii: Any = None,
    domain: Shape | str | None = None,
) -> Configuration:
    """Balls on ⌊d/2⌋ + 1 concentric spheres, whose centres are unisolvent there for degree d, d - 2, ...

    With one radius for all the balls, the result is unisolvent. With several it need not be: `certify` decides.

    Parameters
    ----------
    degree : int
        The total degree d of the polynomials.
    radius : number, sequence of numbers or "max", optional
        The radius of the balls: one for all, or one for each orbit. By default each orbit has the largest at which its
        balls are disjoint, lie in the domain, and stay short of halfway to the next orbit.
    dimension : int, optional
        The default is that of the domain, or else 2.
    orbit_radii : sequence of numbers, optional
        The distinct radii of the spheres, the fullest orbit first. The default is those of the Chebyshev orbits.
    domain : Shape or str, optional
        A ball, about whose centre the spheres lie. The default is the unit ball.

    Returns
    -------
    Configuration
        As many supports as the degree has unknowns, orbit by orbit.

    Raises
    ------
    InputError
        If the domain is no ball, a list of radii has the wrong length, or two spheres coincide.

    Examples
    --------
    >>> len(orbits(4, dimension=3))
    35
    """
    domain, degree = _ball(domain, dimension), checked_degree(degree)
    checked_count(domain.dimension, degree)
    spheres = _spheres(degree, orbit_radii, domain)
    rings = nodes.orbits(domain.dimension, degree, spheres)
    if is_largest(radius):
        sizes = _largest_radii(rings, spheres, domain)
    else:
        sizes = _one_for_each(radius, degree, "radii of balls", spread=True)
    shift = Ball(domain.center, 1).pieces[0]
    supports = [ball for ring, size in zip(rings, sizes, strict=True) for ball in balls(carried(ring, shift), size)]
    return Configuration(supports, domain)


def _ball(domain: Shape | str | None, dimension: int | None) -> Ball:
    dimension = None if dimension is None else checked_dimension(dimension)
    if domain is None:
        return Ball([0] * (dimension or 2), 1)
    domain = checked_domain(domain, dimension=dimension, what="orbits")
    if dimension not in (None, domain.dimension):
        raise InputError(f"the domain has dimension {domain.dimension}, not {dimension}")
    if domain.dimension == 1:
        return Ball(domain.centroid, domain.measure / 2)
    if not isinstance(domain, Ball):
        raise InputError(f"orbits lie in a ball, not in this {domain.noun}. Fekete supports (select) suit every domain")
    return domain


def _one_for_each(values: Any, degree: int, name: str, *, spread: bool = False) -> list[sympy.Expr]:
    """One radius for each orbit. With ``spread``, a single value stands for them all."""
    count, given = degree // 2 + 1, entries(values)
    if spread and len(given) == 1:
        given *= count
    if len(given) != count:
        raise InputError(f"degree {degree} takes {count} {name}, one for each orbit, not {len(given)}")
    return [checked_radius(value) for value in given]


def _spheres(degree: int, orbit_radii: Any, domain: Ball) -> list[sympy.Expr]:
    if orbit_radii is None:
        return [domain.radius * radius for radius in nodes.chebyshev_radii(degree)]
    spheres = _one_for_each(orbit_radii, degree, "orbit radii")
    for number, radius in enumerate(spheres[: (degree + 1) // 2], 1):
        if sign(radius) == 0:
            raise InputError(f"orbit {number} carries several balls, so its radius cannot be 0")
    for (i, a), (j, b) in combinations(enumerate(spheres, 1), 2):
        if sign(a - b) == 0:
            raise InputError(f"orbits {i} and {j} have the same radius, {to_text(a)}")
    return spheres


def _largest_radii(rings: list[list[Vector]], spheres: list[sympy.Expr], domain: Ball) -> list[sympy.Expr]:
    sizes = []
    with at_precision(RADIUS_PRECISION):
        levels = [enclose(radius) for radius in spheres]
        for j, ring in enumerate(rings):
            gaps = [abs(levels[j] - other) for k, other in enumerate(levels) if k != j]
            gaps += [separation(enclosed(ring))] * (len(ring) > 1)
            room = least([enclose(domain.radius) - levels[j], *(just_under(gap / 2) for gap in gaps)])
            if not room > 0:
                raise InputError(f"orbit {j + 1} leaves no room for balls inside the domain: give their radius")
            sizes.append(rounded_down(room))
    return sizes


# ----------------------------------------------------------------------------------------------------------------------
# Translates of one shape. For total degree, they are unisolvent exactly when the nodes are.


def translates(
    shape: Shape | str, nodes: Any, *, scale: Any = None, domain: Shape | str | None = None
) -> Configuration:
    """A copy of one shape with its centroid at each node.

    Parameters
    ----------
    shape : Shape or str
        The shape to copy.
    nodes : array_like or Configuration
        Rows of coordinates, or a configuration, which gives its centroids, its domain and its space.
    scale : number, optional
        It multiplies the size of the shape, so 1 keeps it. By default it is the largest at which balls around the
        copies are disjoint and inside the domain, so that the copies are too.
    domain : Shape or str, optional
        It replaces the domain of the nodes.

    Returns
    -------
    Configuration
        One support for each node.

    Raises
    ------
    InputError
        If the dimensions differ, the scale is not positive, or there is neither a scale nor a domain.

    Examples
    --------
    >>> from histosym.geometry import Box
    >>> translates(Box(0, 1), ["-1/2", "1/2"], scale="1/5").supports[0]
    Box(lower=['-0.6'], upper=['-0.4'])
    """
    layout = nodes if isinstance(nodes, Configuration) else Configuration(map(Point, rows(nodes)))
    if isinstance(shape, str):
        shape = parse_shape(shape, layout.dimension)
    if not isinstance(shape, Shape):
        raise InputError(f"the shape to translate must be one such as Ball or Box, not {type(shape).__name__}")
    centers = [support.centroid for support in layout.plain_means("translates")]
    domain = layout.domain if domain is None else checked_domain(domain, layout, what="translates")
    if domain is not None:
        require_full(domain, "translates")
    layout = layout.with_domain(domain)
    if shape.dimension != layout.dimension:
        raise InputError(f"the shape has dimension {shape.dimension}, but the nodes have dimension {layout.dimension}")
    if scale is None and not shape.is_point:
        if domain is None:
            raise InputError("the default scale keeps the supports inside the domain: give a domain, or a scale")
        with at_precision(RADIUS_PRECISION):
            scale = rounded_down(enclose(largest_radius(centers, domain)) / _reach(shape))
    with located("the scale"):
        factor = exact(1 if scale is None else scale)
    if sign(factor) in (0, -1):
        raise InputError(f"the scale must be positive, not {to_text(factor)}")
    centered = AffineMap.scaling(factor, [-factor * value for value in shape.centroid])(shape)
    return layout.with_supports(AffineMap.translation(center)(centered) for center in centers)


def _reach(shape: Shape) -> arb:
    """An upper bound of the distance from the centroid to any point of the shape."""
    middle, reaches = enclosed([shape.centroid])[0], []
    for piece in shape.hull.pieces:
        if piece.cell.is_polytope:
            reaches += [distance(corner, middle) for corner in enclosed(piece.corners())]
        elif piece.cell is BALL:
            reaches.append(distance(enclosed([piece.offset])[0], middle) + norm_bound(arb_mat(enclosed(piece.matrix))))
        else:
            raise TypeError(f"the reach of {piece.cell} is not known")
    return reduce(arb.max, reaches)
