"""The float64 estimators of Bruni Bruno, De Marchi and Elefante. Nothing here is proved.

With V the means of a basis over the supports, and W its values at sample points or its means over sample supports,
Λ ≈ ‖W V⁻¹‖∞. In exact arithmetic that is a lower bound; in float64 it is off by up to about cond V · 10⁻¹⁶.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from numpy.polynomial.chebyshev import chebvander
from numpy.polynomial.polynomial import polyvander

from histosym.assembly.floats import FloatModel, pseudo_inverse, require_domain
from histosym.configuration import Configuration, require_configuration
from histosym.errors import InputError, UndecidedError
from histosym.geometry import AffineMap, Shape
from histosym.geometry.cubature import batch_cubature, cubature, float_map
from histosym.geometry.relations import inside
from histosym.geometry.sampling import bounding_box, contains, mesh
from histosym.numbers.balls import approximate
from histosym.numbers.exact import as_array
from histosym.spaces.frame import convex_parts
from histosym.spaces.monomials import exponents

BASES = ("orthonormal", "chebyshev", "monomial")
_ENTRIES_AT_ONCE = 2**20
_NUDGE = 2.0**-20  # a sample that rounding has put just outside passes if this step toward the middle brings it in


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
        Supports without symbols, and a domain. With more supports than unknowns, V⁻¹ is the pseudo-inverse.
    basis : {"orthonormal", "chebyshev", "monomial"}, default "orthonormal"
        The basis in which V is formed: one that is orthonormal on the domain, T_a(x) T_b(y) on the domain's bounding
        box, or x^a y^b.
    points : array_like, optional
        Sample points in the domain, one a row. The default is a mesh.
    supports : sequence of Shape, optional
        Sample supports in the domain, in place of points.

    Returns
    -------
    Estimate
        The value, with the condition number of V, which tells how far rounding may have moved it.

    Raises
    ------
    InputError
        If there is no domain, there are too few supports, or a sample lies outside the domain.
    UndecidedError
        If float64 cannot resolve the domain.

    Examples
    --------
    >>> config = Configuration.from_arrays([-1, 0, 1])
    >>> round(estimate_lebesgue_constant(config, points=[0.25, 0.5]).value, 12)
    1.25
    """
    domain = require_domain(require_configuration(config))
    config.require_matrix_fits()
    if basis not in BASES:
        raise InputError(f"the basis is one of {', '.join(BASES)}, not {basis!r}")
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
        model = FloatModel(config) if basis == "orthonormal" else ProductModel(config, basis)
        try:
            values = model.lebesgue_function(points) if supports is None else _on_supports(model, supports)
            condition = float(np.linalg.cond(model.space_means))
        except np.linalg.LinAlgError:
            values, condition = np.full(len(points if supports is None else supports), np.nan), math.inf
    best = int(np.argmax(values))
    where = points[best] if supports is None else supports[best].centroid
    kind = "points" if supports is None else "supports"
    return Estimate(float(values[best]), condition, basis, kind, len(values), tuple(map(float, where)))


def sample_points(domain: Shape, degree: int, count: int | None = None) -> np.ndarray:
    """A mesh of about ``count`` points; by default, 8 a degree on each axis and at most 10⁵."""
    count = count or min(max(8 * degree + 1, 33) ** domain.dimension, 10**5)
    return mesh(domain, max(2, round((count / len(domain.pieces)) ** (1 / domain.dimension))))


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
    doubtful = np.flatnonzero(~contains(domain, rows))
    for middle in Configuration(convex_parts(domain)).centers() if len(doubtful) else ():
        doubtful = doubtful[~contains(domain, rows[doubtful] + _NUDGE * (middle - rows[doubtful]))]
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
    for matrix, offset in map(float_map, domain.pieces):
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
