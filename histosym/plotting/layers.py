"""What a picture shows, worked out without Matplotlib: a `View` of space, and a `Layer` for each panel."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from itertools import combinations
from typing import Any, Literal

import numpy as np
import sympy
from flint import arb_mat, fmpq_mpoly, fmpq_mpoly_ctx

from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError, located
from histosym.fitting import Histopolant
from histosym.fitting.data import sample
from histosym.fitting.solving import lagrange_expansion
from histosym.geometry import Shape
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
from histosym.spaces.monomials import variables
from histosym.unisolvence.verdict import certify
from histosym.wording import counted

# ----------------------------------------------------------------------------------------------------------------------
# The view, and the outlines of shapes in it.


@dataclass(frozen=True)
class View:
    """The line or the plane of a picture. In three dimensions it is where coordinate ``axis`` equals ``level``."""

    dimension: int
    axis: int | None = None
    level: float = 0.0
    labels: tuple[str, ...] = ("x", "y", "z")  # of the coordinates

    @property
    def shown(self) -> list[int]:
        """The coordinates that run along the axes of the picture."""
        return [axis for axis in range(self.dimension) if axis != self.axis]

    @property
    def caption(self) -> str:
        return "" if self.axis is None else f", slice {self.labels[self.axis]} = {self.level:.6g}"

    def span(self, *shapes: Shape) -> np.ndarray:
        """The width and the height of a picture that holds the shapes."""
        low, high = bounding_box(*shapes)
        return np.asarray((high - low)[self.shown])

    def lifted(self, points: np.ndarray) -> np.ndarray:
        """Points of the picture, one a row, in all the coordinates."""
        return points if self.axis is None else np.insert(points, self.axis, self.level, axis=1)

    def section(self, shape: Shape, sides: int = 256) -> np.ndarray:
        """What shows of a shape, one point a row: nothing, a point, the ends of a segment, or corners in order."""
        if shape.is_round:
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

    def outline(self, shape: Shape) -> np.ndarray | None:
        """The `section`, if it has an area."""
        return corners if len(corners := self.section(shape)) > 2 else None

    def _circle(self, matrix: np.ndarray, offset: np.ndarray, circle: np.ndarray) -> np.ndarray | None:
        """Points of the unit sphere that x ↦ matrix·x + offset carries into the view, or None if there are none."""
        if self.axis is None:
            return circle
        length = np.hypot.reduce(np.abs(matrix[self.axis]))
        normal, height = matrix[self.axis] / length, (self.level - offset[self.axis]) / length
        if abs(height) >= 1:
            return None
        across = np.linalg.svd(normal[None]).Vh[1:].T
        return np.asarray(height * normal[:, None] + np.sqrt(1 - height * height) * across @ circle)

    def _cut(self, vertices: np.ndarray) -> np.ndarray:
        """Points whose convex hull is the slice of the polytope with these vertices."""
        heights = vertices[:, self.axis] - self.level
        heights[np.abs(heights) <= 1e-9 * np.ptp(heights)] = 0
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


def slice_through(point: np.ndarray, region: Shape) -> View:
    """The slice through the point, across z, y or x, that shows most of the region. Else one through its middle."""

    def share(view: View) -> float:
        outline = view.outline(region)
        return 0 if outline is None else round(area(outline / view.span(region)), 3)

    best = max((View(3, axis, float(point[axis])) for axis in (2, 1, 0)), key=share)
    return best if share(best) > 0.02 else View(3, 2, approximate(region.centroid[2]))


# ----------------------------------------------------------------------------------------------------------------------
# The layers.

_SHOWN_DIGITS = 8


@dataclass(frozen=True)
class Layer:
    """One panel: its title, and the quantity that is drawn behind the supports, which ``label`` names.

    ``values`` gives that quantity at points, one a row. A ``witness`` is evaluated by `witness_on_grid` instead.
    """

    kind: Literal["supports", "lebesgue", "witness", "fit", "error", "residuals"]
    title: str
    label: str = ""
    values: Callable[[np.ndarray], np.ndarray] | None = None
    cost: int = 1  # the operations that ``values`` takes for one point
    maximizer: np.ndarray | None = None
    witness: sympy.Expr | None = None
    data: np.ndarray | None = None  # one number for each support
    truth: Callable[[np.ndarray], np.ndarray] | None = None  # the function that was fitted
    floor: int = 0  # a lower bound on λ: 1 if the space holds the constants, else 0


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
        return Layer("witness", f"Not unisolvent for {space}", "witness (all its means are 0)", witness=witness)
    if config.domain is None:
        return supports_layer(config, f", unisolvent for {space} (Λ needs a domain)")
    try:
        enclosure = lebesgue_constant(config, _SHOWN_DIGITS, progress=progress)
    except UndecidedError:
        return supports_layer(config, f", unisolvent for {space} (Λ is undecided)")
    expansion = lagrange_expansion(config, float(enclosure.upper), progress) if enclosure.upper < 1e250 else None
    title = f"{space.replace('degree', 'Degree').replace('the', 'The')}: Λ ∈ {_interval(enclosure)}"
    return Layer(
        "lebesgue" if expansion else "supports",
        title if expansion else f"{title} (λ is past float64)",
        "Lebesgue function λ" + " (blank where lost in rounding)" * (enclosure.upper > 1e14 and config.dimension > 1),
        expansion.absolute_sums if expansion else None,
        len(config) * config.unknowns,
        np.array(enclosure.maximizer, dtype=float),
        floor=int(config.space.has_constants),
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
    function, cost = fitted.function, fitted.config.unknowns

    def values(points: np.ndarray) -> np.ndarray:
        return np.asarray(fitted(*points.T))

    def truth(points: np.ndarray) -> np.ndarray:
        assert function is not None
        with np.errstate(all="ignore"):
            return sample(function, points)

    space = _space_name(fitted.config.space)
    title = f"Reconstruction {'of' if space.startswith('degree') else 'in'} {space}"
    layers = [Layer("fit", title, quantity or "p", values, cost, data=fitted.means, truth=truth if function else None)]
    if function is not None:
        title = f"Error: max |f − p| ≈ {fitted.estimate_error():.3g} (estimate)"
        layers.append(Layer("error", title, "f − p", lambda points: truth(points) - values(points), cost))
    elif len(fitted.config) > fitted.config.unknowns:
        title = f"Residuals: largest ≈ {np.abs(fitted.residuals).max():.3g}"
        label = f"{quantity}: measured − fitted" if quantity else "mean of the data − mean of p"
        layers.append(Layer("residuals", title, label, data=fitted.residuals))
    return layers


def witness_on_grid(witness: sympy.Expr, view: View, axes: list[np.ndarray]) -> np.ndarray:
    """Entry [j, i] is the witness at (axes[0][i], axes[1][j]), up to one factor. On a line there is one row.

    Its monomials cancel badly at high degree or far from the origin, so it is evaluated in Arb.
    """
    ring = fmpq_mpoly_ctx.get(("t", 2), "lex")
    coordinates = dict(zip(view.shown, ring.gens(), strict=False))
    for precision in (256, 1024, 4096, 16384):
        with at_precision(precision):
            level = ring.constant(enclose(sympy.Rational(view.level)).fmpq())
            images = {name: coordinates.get(axis, level) for axis, name in enumerate(variables(view.dimension))}
            polynomial = _in_ring(witness, images, ring)
            size = max(int(polynomial.total_degree()), 0) + 1
            table = arb_mat(size, size)
            for (i, j), coefficient in polynomial.terms():
                table[int(j), int(i)] = coefficient
            across, up = (_powers(axis, size) for axis in [*axes, np.zeros(1)][:2])
            balls = entries(up * table * across.transpose())
            top = largest(balls[:: len(balls) // 50 + 1, ::7])
            if top == 0:
                return np.zeros(balls.shape)
            if balls[[0, 0, -1, -1], [0, -1, 0, -1]].sum().rad() < top * 1e-30:
                break
    return to_floats(balls / top)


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
