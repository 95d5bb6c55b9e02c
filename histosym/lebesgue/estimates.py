"""The float64 estimators of Bruni Bruno, De Marchi and Elefante. Nothing here is proved.

With V the means of a basis over the supports, and W its values at sample points or its means over sample supports,
Λ ≈ ‖W V⁻¹‖∞. In exact arithmetic that is a lower bound; in float64 it is off by up to about cond V · 10⁻¹⁶.
For other data than plain means, V holds the data of the basis.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
import sympy
from flint import arb_mat
from numpy.polynomial.chebyshev import chebvander
from numpy.polynomial.polynomial import polyvander

from histosym import assembly
from histosym.assembly.floats import FloatModel, pseudo_inverse, require_domain
from histosym.configuration import Configuration, require_configuration
from histosym.errors import InputError, UndecidedError
from histosym.functionals import are_tiled_means
from histosym.geometry import AffineMap, Annulus, Ball, Shape
from histosym.geometry.cubature import batch_cubature, cubature, float_map
from histosym.geometry.relations import inside
from histosym.geometry.sampling import bounding_box, contains, mesh
from histosym.numbers.balls import approximate, enclose
from histosym.numbers.exact import as_array
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import entries, to_floats
from histosym.spaces import Space, Span
from histosym.spaces.basis import orthonormal_basis
from histosym.spaces.frame import Frame, ball_members, convex_parts
from histosym.spaces.monomials import Exponent, by_component, exponents, in_component

BASES = ("orthonormal", "chebyshev", "monomial")
_ENTRIES_AT_ONCE = 2**20
_NUDGE = 2.0**-20  # a sample that rounding has put just outside passes if this step toward the middle brings it in
_FEW_MONOMIALS = 1_500  # so many cost little, whatever the span
_PRECISIONS = (256, 1024, 4096, 16384)
#: The signs for a field are sought at so many of the highest points, from so many directions.
_SIGN_SEARCHES = ((None, 4), (1024, 32), (16, 1024))
_MOST_SIGN_STEPS = 100


def is_sparse(space: Space) -> bool:
    """Whether it is a span with so few members for its degree that forming all monomials would be wasteful."""
    monomials = math.comb(space.degree + space.dimension, space.degree)
    return isinstance(space, Span) and monomials > max(_FEW_MONOMIALS, 8 * space.size)


def why_not(config: Configuration, basis: str, kind: str) -> str | None:
    """Why there is no estimate in this basis on this kind of sample, "points" or "supports". None if there is one."""
    if _is_classical(config) or (kind == "points" and basis != "chebyshev"):
        return None
    return (
        "the Chebyshev basis and sample supports apply only to plain means, over shapes without a hole, and on a "
        "domain that has an interior and no hole"
    )


def _is_classical(config: Configuration) -> bool:
    domain = require_domain(config)
    return are_tiled_means(config.data) and domain.is_tiled and domain.is_solid


def member_values(polynomials: Sequence[Sequence[tuple[Exponent, float]]], points: np.ndarray) -> np.ndarray:
    """[point, polynomial], for pairs of an exponent and a coefficient. Only the monomials that occur are formed."""
    power = cache(lambda axis, k: points[:, axis] ** k)
    values = np.zeros((len(polynomials), len(points)))
    for row, terms in zip(values, polynomials, strict=True):
        for alpha, coefficient in terms:
            row += math.prod((power(axis, k) for axis, k in enumerate(alpha) if k), start=coefficient)
    return values.T


def signs_of_long_sums(values: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Signs that make ‖Σ ±ℓ_j‖ locally largest, and those lengths, for values [point, component, function].

    The search starts from ``count`` directions. The results are [point, start, function] and [point, start].
    """
    directions = np.random.default_rng(0).normal(size=(count, values.shape[1]))
    signs, across = np.where(directions @ values < 0, -1.0, 1.0), values.swapaxes(1, 2)
    squares = (values**2).sum(axis=1, keepdims=True)
    noise = 1e-14 * squares.sum(axis=2, keepdims=True)
    for _ in range(_MOST_SIGN_STEPS):
        along = signs * (signs @ across @ values)
        gains = squares - along  # a quarter of what turning that one sign adds to the squared length
        if not (gains > noise).any():
            break
        against = along < -noise  # these may all be turned at once
        best = (np.arange(values.shape[2]) == gains.argmax(axis=2)[..., None]) & (gains > noise)
        signs[np.where(against.any(axis=2, keepdims=True), against, best)] *= -1
    return signs, np.linalg.norm(signs @ across, axis=2)


def largest_sums(values: np.ndarray) -> np.ndarray:
    """[point, component]: the longest Σ ±ℓ_j that a search finds, for values [point, component, function]."""
    size = np.abs(values).max() or 1  # so that the squares stay in range
    sums = np.zeros(values.shape[:2])
    for most, count in _SIGN_SEARCHES:
        highest, step = np.argsort(-(sums**2).sum(axis=1))[:most], max(1, 2**16 // (count * values.shape[2]))
        for part in np.split(highest, range(step, len(highest), step)):
            signs, lengths = signs_of_long_sums(block := values[part] / size, count)
            sums[part] = (block * signs[np.arange(len(part)), lengths.argmax(axis=1), None]).sum(axis=2)
    return size * sums


def lebesgue_values(values: np.ndarray) -> np.ndarray:
    """λ at each point, from values [point, component, function]."""
    return np.abs(values[:, 0]).sum(axis=1) if values.shape[1] == 1 else np.hypot.reduce(largest_sums(values), axis=1)


class _GeneralModel:
    """V for any data: formed in Arb, rounded, and inverted in float64.

    The basis is the space's own for "monomial", and else one that is orthonormal on a frame about the domain.
    """

    def __init__(self, config: Configuration, basis: str) -> None:
        self.space, self.frame = config.space, None if basis == "monomial" else Frame.around(require_domain(config))
        for precision in _PRECISIONS:
            with at_precision(precision + 3 * config.degree), suppress(ZeroDivisionError):
                means = self._in_balls(config)
                self.space_means = to_floats(means)
                if means.sum().rad() <= 2.0**-70 * np.abs(self.space_means).max() < math.inf:
                    return
        raise UndecidedError("the data of the basis cannot be rounded to float64")

    def _in_balls(self, config: Configuration) -> np.ndarray:
        if self.frame is None:
            return assembly.matrix(config.data, self.space, enclose)
        n, count = config.dimension, self.space.components
        self.basis = orthonormal_basis(self.frame.reference, n, config.degree)
        members = entries(ball_members(self.space, self.frame, self.basis))
        self.members = to_floats(members).reshape(count, self.basis.size, -1)
        parts = [arb_mat(self.basis.to_monomials) * arb_mat(part.tolist()) for part in np.split(members, count)]
        monomials = [in_component(alpha, k, count) for k in range(count) for alpha in exponents(n, config.degree)]
        means = assembly.matrix(config.data, [((alpha, sympy.S.One),) for alpha in monomials], enclose, self.frame)
        return entries(arb_mat(means.tolist()) * arb_mat([row for part in parts for row in part.tolist()]))

    def _values(self, points: np.ndarray) -> np.ndarray:
        """[point, component, member]."""
        if self.frame is None:
            components = zip(*map(by_component, self.space.polynomials), strict=True)
            rounded = ([[(a, approximate(value)) for a, value in terms] for terms in part] for part in components)
            return np.stack([member_values(part, points) for part in rounded], axis=1)
        matrix, origin, image = self.frame.float_inverse_map()
        return (self.basis.values((points - origin) @ matrix.T + image) @ self.members).swapaxes(0, 1)

    def lebesgue_function(self, points: np.ndarray) -> np.ndarray:
        inverse, step = pseudo_inverse(self.space_means), max(1, _ENTRIES_AT_ONCE // len(self.space_means))
        blocks = (points[start : start + step] for start in range(0, len(points), step))
        return np.concatenate([lebesgue_values(self._values(block) @ inverse) for block in blocks])


class ProductModel:
    """The matrix of means in float64, in a basis of products of one polynomial an axis.

    These bases are ill conditioned, and are kept to show that. The methods are those of `FloatModel`.

    Parameters
    ----------
    config : Configuration
        Supports without symbols. A space that no such products span keeps its own basis, in the monomials.
    basis : {"monomial", "chebyshev"}
        The Chebyshev polynomials are those of the domain's bounding box.

    Examples
    --------
    >>> ProductModel(Configuration.from_arrays([-1, 1]), "monomial").means.tolist()
    [[1.0, -1.0], [1.0, 1.0]]
    """

    def __init__(self, config: Configuration, basis: str) -> None:
        self.space = config.space
        basis = basis if self.space.is_lower_set else "monomial"
        self.degree, self.powers = config.degree, np.array(exponents(config.dimension, config.degree))
        self.table = chebvander if basis == "chebyshev" else polyvander
        lower, upper = bounding_box(require_domain(config)) if basis == "chebyshev" else np.array([-1, 1])
        self.middle, self.half = (lower + upper) / 2, (upper - lower) / 2
        self.tails, self.tail_of = np.unique(self.powers[:, 1:], axis=0, return_inverse=True)
        self.tail_of = self.tail_of.ravel()  # NumPy 2.0.0 gives a column
        self.means = self.space_means = self.means_over(config.supports)

    @cached_property
    def lagrange(self) -> np.ndarray:
        """Column i holds the coefficients of ℓ_i."""
        return pseudo_inverse(self.means)

    def _factors(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The polynomials of the first axis, and the products over the other axes, one point a row."""
        first, *others = (self.table(x, self.degree) for x in ((points - self.middle) / self.half).T)
        rest = np.ones((len(points), len(self.tails)))
        for table, powers in zip(others, self.tails.T, strict=True):
            rest *= table[:, powers]
        return first, rest

    def means_over(self, shapes: Sequence[Shape]) -> np.ndarray:
        """The means of the basis over the shapes, one shape a row."""
        rows = []
        for shape in shapes:
            nodes, weights = cubature(shape, self.degree)
            first, rest = self._factors(nodes)
            rows.append((first.T * weights @ rest)[self.powers[:, 0], self.tail_of])
        return self.space.columns(np.array(rows), approximate)

    def lebesgue_function(self, points: np.ndarray) -> np.ndarray:
        """An estimate of λ at each point, for an array with one point a row."""
        step, values = max(1, _ENTRIES_AT_ONCE // len(self.means)), []
        for start in range(0, len(points), step):
            first, rest = self._factors(points[start : start + step])
            products = self.space.columns(first[:, self.powers[:, 0]] * rest[:, self.tail_of], approximate)
            values.append(np.abs(products @ self.lagrange).sum(axis=1))
        return np.concatenate(values)


@dataclass(frozen=True)
class Estimate:
    """A value of Λ that was sampled in float64. It is not proved.

    Attributes
    ----------
    value : float
        The largest sample. It is nan if V is singular in float64.
    condition : float
        The spectral condition number of V.
    basis : str
        The basis in which V was formed.
    sampled_on : {"points", "supports"}
        The kind of the samples.
    samples : int
        How many there were.
    maximizer : tuple of float
        The sample point at which the value was found, or that sample support's centroid.
    """

    value: float
    condition: float
    basis: str
    sampled_on: str  # "points" or "supports"
    samples: int
    maximizer: tuple[float, ...]

    def __str__(self) -> str:
        return (
            f"Λ ≈ {self.value:.6g} (an estimate on {self.samples} {self.sampled_on}; "
            f"cond V = {self.condition:.1e} in the {self.basis} basis)"
        )

    def _repr_markdown_(self) -> str:
        return str(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def estimate_lebesgue_constant(
    config: Configuration, *, basis: str = "orthonormal", points: Any = None, supports: Sequence[Shape] | None = None
) -> Estimate:
    """Estimate Λ in float64, as the largest of λ over samples. Nothing is proved.

    Parameters
    ----------
    config : Configuration
        Any data without symbols, and a domain. With more data than unknowns, V⁻¹ is the pseudo-inverse.
    basis : {"orthonormal", "chebyshev", "monomial"}, default "orthonormal"
        The basis in which V is formed: one that is orthonormal on the domain, T_a(x) T_b(y) on the domain's bounding
        box, or x^a y^b. The second is for plain means only.
    points : array_like, optional
        Sample points in the domain, one a row. The default is a mesh.
    supports : sequence of Shape, optional
        Sample supports in the domain, in place of points. They are for plain means only.

    Returns
    -------
    Estimate
        The value, with the condition number of V, which tells how far rounding may have moved it.

    Raises
    ------
    InputError
        If there is no domain, there are too few supports, a sample lies outside the domain, or the estimator does not
        apply to these data or to this domain.
    UndecidedError
        If float64 cannot resolve the domain.

    Examples
    --------
    >>> config = Configuration.from_arrays([-1, 0, 1])
    >>> round(estimate_lebesgue_constant(config, points=[0.25, 0.5]).value, 12)
    1.25
    """
    domain = require_domain(require_configuration(config))
    in_members = basis == "monomial" and supports is None and is_sparse(config.space)
    config.require_matrix_fits(sparse=in_members)
    if basis not in BASES:
        raise InputError(f"the basis is one of {', '.join(BASES)}, not {basis!r}")
    kind = "points" if supports is None else "supports"
    if reason := why_not(config, basis, kind):
        raise InputError(f"{reason}: estimate on points, in the orthonormal or the monomial basis")
    if len(config) < config.unknowns:
        raise InputError(
            f"{len(config)} supports cannot determine the {config.unknowns} unknowns of {config.space.label}"
        )
    if not resolves(domain):
        raise UndecidedError("float64 cannot sample this domain: move it toward the origin, or change its unit")
    if supports is None:
        points = sample_points(domain, config.degree) if points is None else _checked_points(points, domain)
    elif points is None:
        supports = _checked_supports(supports, domain)
    else:
        raise InputError("give sample points or sample supports, not both")
    with np.errstate(all="ignore"):
        model: Any
        if in_members or not _is_classical(config):
            model = _GeneralModel(config, basis)
        else:
            model = FloatModel(config) if basis == "orthonormal" else ProductModel(config, basis)
        try:
            values = model.lebesgue_function(points) if supports is None else _on_supports(model, supports)
            condition = float(np.linalg.cond(model.space_means))
        except np.linalg.LinAlgError:
            values, condition = np.full(len(points if supports is None else supports), np.nan), math.inf
    best = int(np.argmax(values))
    where = points[best] if supports is None else supports[best].centroid
    return Estimate(float(values[best]), condition, basis, kind, len(values), tuple(map(float, where)))


def sample_points(domain: Shape, degree: int, count: int | None = None) -> np.ndarray:
    """A mesh of about ``count`` points; by default, 8 a degree on each axis and at most 10⁵."""
    count = count or min(max(8 * degree + 1, 33) ** domain.own_dimension, 10**5)
    return mesh(domain, max(2, round((count / len(domain.hull.pieces)) ** (1 / domain.own_dimension))))


def sample_supports(domain: Shape, degree: int, count: int) -> list[Shape]:
    """Small copies of the domain, one at each point of a mesh, on which to estimate Λ.

    Parameters
    ----------
    domain : Shape
        If it has several pieces, the copies are of its simplices.
    degree : int
        The degree d for which they are meant. They are 50(d + 1)² times smaller than what they copy.
    count : int
        About how many to make.

    Returns
    -------
    list of Shape
        Shapes in the domain, up to rounding.

    Examples
    --------
    >>> from histosym.geometry import Box
    >>> samples = sample_supports(Box(0, 200), 1, 5)
    >>> len(samples), samples[0]
    (5, Box(lower=[0], upper=[1]))
    """
    parts = convex_parts(domain)
    ratio = sympy.Rational(1, 50 * (degree + 1) ** 2)
    each = math.ceil(count / len(parts))
    meshes = [sample_points(part, degree, each) for part in parts]
    return [
        part.transformed(AffineMap.scaling(ratio, [(1 - ratio) * sympy.Rational(x) for x in point]))
        for part, points in zip(parts, meshes, strict=True)
        for point in points[:: max(1, len(points) // each) | 1]  # in many dimensions the coarsest mesh is too large
    ]


def _checked_points(points: Any, domain: Shape) -> np.ndarray:
    n = domain.dimension
    try:
        rows = np.asarray(as_array(points), float)
    except (TypeError, ValueError):
        raise InputError("the sample points must be an array of numbers, one point a row") from None
    if not rows.size or rows.ndim > 2 or not (rows.shape[-1:] == (n,) or (n == 1 and rows.ndim < 2)):
        raise InputError(f"the sample points must be rows of {n} coordinates, not an array of shape {rows.shape}")
    rows = rows.reshape(-1, n)
    doubtful = np.flatnonzero(~contains(hull := domain.hull, rows))
    for middle in Configuration(convex_parts(hull)).centers() if len(doubtful) else ():
        doubtful = doubtful[~contains(hull, rows[doubtful] + _NUDGE * (middle - rows[doubtful]))]
    if isinstance(domain, Annulus):
        hole = Ball(domain.center, domain.inner * (1 - sympy.Rational(_NUDGE)))
        doubtful = np.union1d(doubtful, np.flatnonzero(contains(hole, rows)))
    if len(doubtful):
        raise InputError(f"sample point {doubtful[0] + 1} is outside the domain")
    return rows


def _checked_supports(supports: Sequence[Shape], domain: Shape) -> Sequence[Shape]:
    supports, step = Configuration(supports, domain).supports, sympy.Rational(_NUDGE)
    nudges = [AffineMap.scaling(1 - step, [step * x for x in part.centroid]) for part in convex_parts(domain)]
    for number, shape in enumerate(supports, 1):
        if not inside(shape, domain) and not any(inside(nudge(shape), domain) for nudge in nudges):
            raise InputError(f"sample support {number} is outside the domain")
    return supports


def resolves(domain: Shape) -> bool:
    """Whether float64 points can sample the domain: it is neither out of range nor tiny for its distance from 0."""
    for matrix, offset in map(float_map, domain.signed_pieces):
        reach = max(np.abs(matrix).max(), np.abs(offset).max())
        if not 1e-150 < reach < 1e150 or np.linalg.norm(matrix, -2) < reach * _NUDGE / 100:
            return False
    return True


def _on_supports(model: FloatModel | ProductModel, supports: Sequence[Shape]) -> np.ndarray:
    if isinstance(model, ProductModel):
        means = model.means_over(supports)
    else:
        basis, groups = model.basis, model.frame.pull_floats(supports)
        means, _ = batch_cubature(groups, len(supports), basis.size, basis.degree, basis.sums)
    return np.abs(means @ model.lagrange).sum(axis=1)
