"""What a picture shows, worked out without Matplotlib: a `View` of space, and a `Layer` for each panel."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from itertools import combinations
from typing import Any, Literal, NamedTuple

import numpy as np
import sympy
from flint import arb_mat, fmpq_mpoly, fmpq_mpoly_ctx

from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError, located
from histosym.fitting import Histopolant
from histosym.fitting.data import sample
from histosym.fitting.solving import lagrange_expansion
from histosym.fitting.stability import are_means
from histosym.functionals import Functional
from histosym.geometry import Annulus, Ball, Shape
from histosym.geometry.cells import BALL
from histosym.geometry.cubature import float_map
from histosym.geometry.sampling import bounding_box
from histosym.lebesgue.proof.constant import lebesgue_constant
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.numbers.balls import approximate
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import exact
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import entries, largest, to_balls, to_floats
from histosym.progress import Progress
from histosym.spaces import Space
from histosym.spaces.kinds import components_of
from histosym.spaces.monomials import variables
from histosym.unisolvence.verdict import certify
from histosym.wording import counted

# ----------------------------------------------------------------------------------------------------------------------
# The view, and the outlines of shapes in it.


@dataclass(frozen=True)
class View:
    """The line or the plane of a picture. In three dimensions it is where coordinate ``axis`` equals ``level``.

    An oblique plane adds ``slopes`` times the other two coordinates to that level, and is seen along the axis.
    """

    dimension: int
    axis: int | None = None
    level: float = 0.0
    labels: tuple[str, ...] = ("x", "y", "z")  # of the coordinates
    slopes: tuple[float, float] = (0.0, 0.0)

    @property
    def shown(self) -> list[int]:
        """The coordinates that run along the axes of the picture."""
        return [axis for axis in range(self.dimension) if axis != self.axis]

    @property
    def caption(self) -> str:
        if self.axis is None:
            return ""
        name, pairs = self.labels[self.axis], zip(self.slopes, self.shown, strict=True)
        rise = "".join(f" {'-' if s < 0 else '+'} {abs(s):.4g}·{self.labels[axis]}" for s, axis in pairs if s)
        rise = rise.replace(" 1·", " ")
        return f", slice {name} = {self.level:.6g}" + (rise and f"{rise}, seen along {name}")

    def heights(self, points: np.ndarray) -> np.ndarray:
        """How far points, one a row, lie off the slice along its axis."""
        return np.asarray(points[:, self.axis] - self.level - points[:, self.shown] @ self.slopes)

    def span(self, *shapes: Shape) -> np.ndarray:
        """The width and the height of a picture that holds the shapes."""
        low, high = bounding_box(*shapes)
        return np.asarray((high - low)[self.shown])

    def lifted(self, points: np.ndarray) -> np.ndarray:
        """Points of the picture, one a row, in all the coordinates."""
        if self.axis is None:
            return points
        return np.insert(points, self.axis, self.level + points @ self.slopes, axis=1)

    def section(self, shape: Shape, sides: int = 256) -> np.ndarray:
        """What shows of a shape, one point a row: nothing, a point, the ends of a segment, or corners in order.

        An annulus gives its outer circle, and `rings` adds the inner.
        """
        if (shape := shape.hull).is_round:
            piece = shape.pieces[0]
            if len(shape.pieces) > 1 or piece.cell is not BALL or not shape.is_solid:
                raise TypeError(f"a {shape.noun} cannot be drawn")
            matrix, offset = float_map(piece)
            angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
            local = self._circle(matrix, offset, np.array([np.cos(angles), np.sin(angles)]))
            return np.empty((0, 2)) if local is None else (local.T @ matrix.T + offset)[:, self.shown]
        corners = np.array([[approximate(value) for value in corner] for corner in shape.outline])
        if self.axis is not None and not shape.is_convex:
            raise TypeError(f"a {shape.noun} cannot be sliced, as it is not known to be convex")
        corners = corners if self.axis is None else _in_order(self._cut(corners))
        return corners[:0] if shape.is_solid and len(corners) < 3 else corners  # a solid that only touches the slice

    def rings(self, shape: Shape, sides: int = 256) -> list[np.ndarray]:
        """The `section`, and then the rim of its hole in the opposite sense, if one shows."""
        holes = [self.section(Ball(shape.center, shape.inner), sides)] if isinstance(shape, Annulus) else []
        return [self.section(shape, sides), *(hole[::-1] for hole in holes if len(hole))]

    def outline(self, shape: Shape) -> np.ndarray | None:
        """The `section`, if it has an area."""
        return corners if len(corners := self.section(shape)) > 2 else None

    def _circle(self, matrix: np.ndarray, offset: np.ndarray, circle: np.ndarray) -> np.ndarray | None:
        """Points of the unit sphere that x ↦ matrix·x + offset carries into the view, or None if there are none."""
        if self.axis is None:
            return circle
        row = matrix[self.axis] - self.slopes @ matrix[self.shown]
        length = np.hypot.reduce(np.abs(row))
        normal, height = row / length, -self.heights(offset[None])[0] / length
        if abs(height) >= 1:
            return None
        across = np.linalg.svd(normal[None]).Vh[1:].T
        return np.asarray(height * normal[:, None] + np.sqrt(1 - height * height) * across @ circle)

    def _cut(self, vertices: np.ndarray) -> np.ndarray:
        """Points whose convex hull is the slice of the polytope with these vertices."""
        heights, rounding = self.heights(vertices), 1e-14 * np.abs(vertices).max() * any(self.slopes)
        heights[np.abs(heights) <= 1e-9 * np.ptp(heights) + rounding] = 0
        crossings = [
            (a * hb - b * ha) / (hb - ha)
            for (a, ha), (b, hb) in combinations(zip(vertices, heights, strict=True), 2)
            if np.sign(ha) * np.sign(hb) < 0
        ]
        return np.reshape([*vertices[heights == 0], *crossings], (-1, 3))[:, self.shown]


def area(outline: np.ndarray) -> float:
    """The area of the polygon with these corners, by the shoelace formula."""
    x, y = (outline - outline[0]).T
    return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)


def _in_order(points: np.ndarray) -> np.ndarray:
    """The corners of the points' convex hull, of which there may be fewer than three."""
    from scipy.spatial import ConvexHull, QhullError

    if len(points) < 2 or not (spread := np.ptp(points, axis=0)).any():
        return points[:1]
    if len(points) > 2 and spread.all():
        with suppress(QhullError):
            return np.asarray(points[ConvexHull((points - points[0]) / spread).vertices])
    return np.asarray(points[np.argsort(points[:, spread.argmax()])[[0, -1]]])


def parse_slice(text: Any, region: Shape) -> View | None:
    """The view that text such as "z=0.5" names, or None if a slice is needed and none is named."""
    n = region.dimension
    if n > 3:
        raise InputError(f"pictures are of one, two or three dimensions, not {n}")
    if n < 3 and text is not None:
        raise InputError(f"a slice is for three dimensions, not {n}")
    if n == 3 and not region.is_solid:
        if text is not None:
            raise InputError(f"the domain is a {region.noun}, which is drawn in its own plane and takes no slice")
        return _plane_of(region)
    if text is None:
        return View(n) if n < 3 else None
    found = re.fullmatch(r"\s*([xyz])\s*=(.+)", text, re.IGNORECASE) if isinstance(text, str) else None
    if found is None:
        raise InputError("write the slice as x=0.5, y=0 or z=-1/3")
    with located("the slice"):
        view = View(3, "xyz".index(found[1].lower()), approximate(exact(found[2])))
    if not np.isfinite(view.level) or view.outline(region) is None:
        low, high = (end["xyz".index(found[1].lower())] for end in bounding_box(region))
        raise InputError(f"the slice misses the domain, where {found[1]} runs from {low:.6g} to {high:.6g}")
    return view


def _plane_of(flat: Shape) -> View:
    """A plane in space that holds an edge or a face, seen along the axis that shortens it least."""
    matrix, offset = float_map(flat.pieces[0])
    matrix = matrix / np.abs(matrix).max()
    if flat.own_dimension == 1:  # the plane holds the axis along which the edge runs neither most nor least
        matrix = np.column_stack([matrix, np.eye(3)[np.argsort(-np.abs(matrix[:, 0]), kind="stable")[1]]])
    normal = np.cross(*matrix.T)
    view = View(3, axis := 2 - int(np.abs(normal[::-1]).argmax()))
    slopes = -normal[view.shown] / normal[axis]
    return replace(view, level=float(offset[axis] - slopes @ offset[view.shown]), slopes=tuple(slopes.tolist()))


def slice_through(point: np.ndarray, region: Shape) -> View:
    """The slice through the point, across z, y or x, that shows most of the region. Else one through its middle."""

    def share(view: View) -> float:
        outline = view.outline(region)
        return 0 if outline is None else round(area(outline / view.span(region)), 3)

    low, high = bounding_box(region)
    for end in (low, high):  # a point that rounding has taken off a face goes back, so that what lies in the face shows
        point = np.where(np.abs(point - end) <= 1e-9 * (high - low), end, point)
    best = max((View(3, axis, float(point[axis])) for axis in (2, 1, 0)), key=share)
    return best if share(best) > 0.02 else View(3, 2, approximate(region.centroid[2]))


# ----------------------------------------------------------------------------------------------------------------------
# The marks for data that are not plain means.


class Mark(NamedTuple):
    """What tells a kind of datum in a picture: its words in the legend, and Matplotlib's marker with its width."""

    label: str
    marker: str
    width: float


def mark_of(datum: Functional) -> Mark | None:
    """None for a plain mean."""
    if order := datum.order:
        return Mark(f"derivative of order {order}", "o", 5 + 5 * min(order, 5))
    if datum.components:
        return Mark("component of the field", "D", 8)
    if not datum.is_mean:
        return Mark("moment", "^", 11)
    return None if datum.is_plain else Mark("mean with a profile", "H", 9)


def direction_of(datum: Functional, view: View) -> np.ndarray | None:
    """The unit vector, in the picture, along which the datum takes a field at its shape's centre, if any."""
    if datum.order or not 0 < datum.components <= view.dimension:
        return None
    vector, center = np.zeros(view.dimension), np.array(list(map(approximate, datum.shape.centroid)))
    size = 0.0
    for term in datum.terms:
        vector[term.component - 1] += (part := approximate(term.coefficient) * np.prod(center**term.power))
        size += abs(part)
    length = np.hypot.reduce(vector[view.shown])
    return vector[view.shown] / length if length > 1e-6 * size else None


# ----------------------------------------------------------------------------------------------------------------------
# The layers.

_SHOWN_DIGITS = 8


@dataclass(frozen=True)
class Layer:
    """One panel: its title, and the quantity that is drawn behind the supports, which ``label`` names.

    ``values`` gives that quantity at points, one a row. A ``witness`` is evaluated by `witness_on_grid` instead.
    For a field both have a last axis of components.
    """

    kind: Literal["supports", "lebesgue", "witness", "fit", "error", "residuals"]
    title: str
    label: str = ""
    values: Callable[[np.ndarray], np.ndarray] | None = None
    cost: int = 1  # the operations that ``values`` takes for one point
    maximizer: np.ndarray | None = None
    witness: sympy.Expr | sympy.Tuple | None = None
    data: np.ndarray | None = None  # one number for each support, or nan for one that is not to be shown
    truth: Callable[[np.ndarray], np.ndarray] | None = None  # the function that was fitted
    floor: int = 0  # a lower bound on λ: 1 if the space holds the constants and the data are means, else 0
    is_field: bool = False


def supports_layer(config: Configuration, remark: str = "") -> Layer:
    return Layer("supports", counted(len(config), "support") + remark)


def configuration_layer(config: Configuration, progress: Progress) -> Layer:
    """λ if the supports are unisolvent, the witness if they are not, and else the supports alone, with the reason."""
    verdict, space = certify(config, progress=progress), _space_name(config.space)
    if verdict.verdict == "undecided":
        return supports_layer(config, f", {space}: undecided")
    if not verdict:
        witness = verdict.witness
        if witness is None:
            return supports_layer(config, f", {space}: not unisolvent")
        is_field = config.space.components > 1
        label = "size of the " * is_field + f"witness (all its {'means' if are_means(config) else 'data'} are 0)"
        return Layer("witness", f"Not unisolvent for {space}", label, witness=witness, is_field=is_field)
    if config.domain is None:
        return supports_layer(config, f", unisolvent for {space} (Λ needs a domain)")
    try:
        enclosure = lebesgue_constant(config, _SHOWN_DIGITS, progress=progress)
    except UndecidedError:
        return supports_layer(config, f", unisolvent for {space} (Λ is undecided)")
    expansion = lagrange_expansion(config, float(enclosure.upper), progress) if enclosure.upper < 1e250 else None
    title = f"{space.replace('degree', 'Degree').replace('the', 'The')}: Λ ∈ {_interval(enclosure)}"
    count = config.space.components
    name = "Lebesgue function λ" if count == 1 else "λ = largest ‖Σ ±ℓⱼ‖ (an estimate)"
    return Layer(
        "lebesgue" if expansion else "supports",
        title if expansion else f"{title} (λ is past float64)",
        name + " (blank where lost in rounding)" * (enclosure.upper > 1e14 and config.dimension > 1),
        expansion.absolute_sums if expansion else None,
        len(config) * (config.unknowns if count == 1 else config.unknowns + 2000 * count**2),
        np.array(enclosure.maximizer, dtype=float),
        floor=int(config.space.has_constants and are_means(config)),
    )


def _space_name(space: Space) -> str:
    """The space in a title: its own text if that is short and it is not total degree, else its label."""
    return space.text if not space.is_total and len(space.text) < 30 else space.label


def _interval(enclosure: Enclosure) -> str:
    """The enclosure, rounded outward to fit a title."""
    ends: list[Decimal] = [
        Context(prec=_SHOWN_DIGITS, rounding=rounding).plus(end)
        for end, rounding in ((enclosure.lower, ROUND_FLOOR), (enclosure.upper, ROUND_CEILING))
    ]
    return f"[{ends[0]:g}, {ends[1]:g}]"


def fit_layers(fitted: Histopolant, quantity: str | None) -> list[Layer]:
    """The reconstruction; then its error if it came from a function, or its residuals if it is least squares.

    ``quantity`` is what the data are called.
    """
    config, function = fitted.config, fitted.function
    cost, count = config.unknowns, config.space.components

    def values(points: np.ndarray) -> np.ndarray:
        return np.asarray(fitted(*points.T))

    def truth(points: np.ndarray) -> np.ndarray:
        assert function is not None
        with np.errstate(all="ignore"):
            return sample(function, points, count)

    space, is_field = _space_name(config.space), count > 1
    title = f"Reconstruction {'of' if space.startswith('degree') else 'in'} {space}"
    means = np.where([datum.is_mean for datum in config.data], fitted.means, np.nan)  # the others have another unit
    data, known = None if np.isnan(means).all() else means, truth if function else None
    size = "‖{}‖".format if is_field and config.dimension > 1 else str
    layers = [Layer("fit", title, size(quantity or "p"), values, cost, data=data, truth=known, is_field=is_field)]
    if function is not None:
        title = f"Error: max {'‖f − p‖' if is_field else '|f − p|'} ≈ {fitted.estimate_error():.3g} (estimate)"
        layers.append(Layer("error", title, size("f − p"), lambda x: truth(x) - values(x), cost, is_field=is_field))
    elif len(config) > config.unknowns:
        title, residuals = f"Residuals: largest ≈ {np.abs(fitted.residuals).max():.3g}", fitted.residuals
        label = f"{quantity}: measured − fitted" if quantity else "mean of the data − mean of p"
        if not config.is_plain:  # data that share a shape would hide one another
            largest_on = {config.shapes[i]: residuals[i] for i in np.argsort(np.abs(residuals))}
            residuals = np.array([largest_on[shape] for shape in config.shapes])
            label = "measured − fitted, the largest on each support"
        layers.append(Layer("residuals", title, label, data=residuals))
    return layers


def witness_on_grid(witness: sympy.Expr | sympy.Tuple, view: View, axes: list[np.ndarray]) -> np.ndarray:
    """Entry [j, i] is the witness at (axes[0][i], axes[1][j]), up to one factor. On a line there is one row.

    A field has a last axis of components. The monomials cancel badly at high degree or far from the origin, so they are
    evaluated in Arb.
    """
    ring = fmpq_mpoly_ctx.get(("t", 2), "lex")
    coordinates = dict(zip(view.shown, ring.gens(), strict=False))
    for precision in (256, 1024, 4096, 16384):
        with at_precision(precision):
            level, *slopes = (ring.constant(enclose(sympy.Rational(x)).fmpq()) for x in (view.level, *view.slopes))
            level += sum(slope * t for slope, t in zip(slopes, ring.gens(), strict=True))
            images = {name: coordinates.get(axis, level) for axis, name in enumerate(variables(view.dimension))}
            parts = [_on_grid(_in_ring(part, images, ring), axes) for part in components_of(witness)]
            balls = np.stack(parts, axis=-1) if len(parts) > 1 else parts[0]
            top = largest(balls[:: len(balls) // 50 + 1, ::7])
            if top == 0:
                return np.zeros(balls.shape)
            if balls[[0, 0, -1, -1], [0, -1, 0, -1]].sum().rad() < top * 1e-30:
                break
    return to_floats(balls / top)


def _on_grid(polynomial: fmpq_mpoly, axes: list[np.ndarray]) -> np.ndarray:
    size = max(int(polynomial.total_degree()), 0) + 1
    table = arb_mat(size, size)
    for (i, j), coefficient in polynomial.terms():
        table[int(j), int(i)] = coefficient
    across, up = (_powers(axis, size) for axis in [*axes, np.zeros(1)][:2])
    return entries(up * table * across.transpose())


def _powers(values: np.ndarray, count: int) -> arb_mat:
    return arb_mat([[value**k if k else 1 for k in range(count)] for value in to_balls(values)])


def _in_ring(part: sympy.Expr, images: dict[sympy.Symbol, fmpq_mpoly], ring: fmpq_mpoly_ctx) -> fmpq_mpoly:
    """A polynomial expression, with its numbers rounded to the working precision."""
    if not part.free_symbols:
        return ring.constant(enclose(part).mid().fmpq())
    if part.is_Pow:
        return _in_ring(part.base, images, ring) ** int(part.exp)
    if part.is_Symbol:
        return images[part]
    result = ring.constant(int(part.is_Mul))
    for argument in part.args:
        inner = _in_ring(argument, images, ring)
        result = result * inner if part.is_Mul else result + inner
    return result
