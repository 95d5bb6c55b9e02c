"""The orbit criterion: when balls centred on concentric spheres are unisolvent. docs/proofs.md proves it.

Orbit j = 0..⌊d/2⌋ carries as many equal balls as there are polynomials of degree d - 2j on a sphere. They are
unisolvent if and only if the centres of each orbit are unisolvent on it, and every small matrix R_m is regular.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from math import comb
from typing import Any, NamedTuple

import numpy as np
import sympy
from flint import arb, arb_mat

from histosym import limits
from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError, checked_dimension, located
from histosym.exact import elimination
from histosym.exact.elimination import independent_columns
from histosym.geometry import AffineMap
from histosym.geometry.cubature import Convert
from histosym.geometry.reals import minus
from histosym.numbers.balls import sign
from histosym.numbers.digits import exact_text
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import Vector, as_list, vector
from histosym.numbers.fields import is_zero
from histosym.numbers.fields.display import to_expression
from histosym.numbers.fields.tower import Field
from histosym.numbers.precision import at_precision
from histosym.progress import Progress, silent
from histosym.spaces.kinds import checked_degree
from histosym.spaces.monomials import Exponent, as_polynomial, exponents, variables
from histosym.theorems.account import Account, Check, abridged, all_hold, brief, require_numbers, verdict_of
from histosym.theorems.algebra import classes, compare, expanded, nodes_determine
from histosym.theorems.hypotheses import plain_means_fault, rounding_map, squared_radius, total_degree_fault

# ----------------------------------------------------------------------------------------------------------------------
# The small matrices R_m of the orbit criterion. docs/proofs.md derives them.
#
# For a harmonic H, homogeneous of degree m, the mean of |x|²ᵏH over the ball B(c, r) is H(c)·g(m, k, |c|², r²).


def count_on_sphere(dimension: int, degree: int) -> int:
    """The dimension of the polynomials of this degree, restricted to a sphere of positive radius."""
    return comb(degree + dimension, dimension) - (comb(degree + dimension - 2, dimension) if degree >= 2 else 0)


def count_harmonics(dimension: int, order: int) -> int:
    """The dimension of the homogeneous harmonics of degree ``order``. On the line it is 0 from degree 2 on."""
    return count_on_sphere(dimension, order) - (count_on_sphere(dimension, order - 1) if order else 0)


def radial_orders(dimension: int, degree: int) -> list[int]:
    """The orders m for which there are harmonics, and so a matrix R_m in the criterion."""
    return [m for m in range(degree + 1) if count_harmonics(dimension, m)]


def sphere_monomials(dimension: int, degree: int) -> list[Exponent]:
    """A basis of the polynomials on any sphere of positive radius."""
    return [alpha for alpha in exponents(dimension, degree) if alpha[-1] < 2]


def orbit_counts(dimension: int, degree: int) -> list[int]:
    """How many balls each orbit carries.

    >>> orbit_counts(2, 4), orbit_counts(3, 3)
    ([9, 5, 1], [16, 4])
    """
    return [count_on_sphere(dimension, k) for k in range(degree, -1, -2)]


def radial_matrix(
    dimension: int, degree: int, order: int, squares: Sequence[tuple[sympy.Expr, sympy.Expr]], convert: Convert
) -> list[list[Any]]:
    """R_m[j, k] = g(m, k, ρ_j², r_j²) for m = ``order``, from the pairs (ρ_j², r_j²), in the ring of ``convert``.

    >>> a, b = sympy.symbols("a b")
    >>> radial_matrix(2, 2, 0, [(a, b), (0 * a, b)], lambda number: number)
    [[1, a + b/2], [1, b/2]]
    """
    size = (degree - order) // 2 + 1
    steps = [[convert(factor) for factor in _step(dimension, order, k)] for k in range(1, size)]
    matrix = []
    for pair in squares[:size]:
        a, b = map(convert, pair)
        gap = (a - b) * (a - b)
        row = [convert(sympy.S.Zero), convert(sympy.S.One)]
        for with_a, with_b, with_gap in steps:
            row.append((with_a * a + with_b * b) * row[-1] - with_gap * gap * row[-2])
        matrix.append(row[1:])
    return matrix


def _step(n: int, m: int, k: int) -> tuple[sympy.Rational, ...]:
    """The factors in g_k = (A·ρ² + B·r²) g_(k-1) - C·(ρ² - r²)² g_(k-2).

    This is the recurrence of the Jacobi polynomials with α = n/2 and β = m + n/2 - 1, since
    g_k = k!/(α + 1)_k · (ρ² - r²)^k · P_k((ρ² + r²)/(ρ² - r²)).
    """
    if k == 1:
        return sympy.S.One, sympy.Rational(2 * m + n, n + 2), sympy.S.Zero
    s = 2 * k + m + n - 1  # 2k + α + β
    below = 2 * (s - k) * (s - 2) * (2 * k + n)
    even, odd = 2 * (s - 1) * s * (s - 2), 2 * (s - 1) * (1 - m) * (m + n - 1)
    last = 2 * (k - 1) * (2 * k + 2 * m + n - 4) * s
    return tuple(sympy.Rational(top, below) for top in (even + odd, even - odd, last))


# ----------------------------------------------------------------------------------------------------------------------
# Looking for the common centre of rings. Floats only suggest it: whoever uses the result must check it exactly.

_SAME = 1e-9  # of the layout's extent
_SAME_WHEN_ROUNDED = 1e-5
_MOST_SAMPLES = 200_000
_VOTED = 6
_MOST_DIMENSIONS_BY_CRAMER = 4


class _Centre(NamedTuple):
    at: Vector
    looks_right: bool  # in floating point, the rings about it have the counts that were asked for


def _find_centre(nodes: Sequence[Vector], labels: Sequence[int], counts: list[int], usual: Sequence[Vector]) -> _Centre:
    """A centre about which the nodes form rings of these counts, each with one label; else the best one seen.

    The ``usual`` centres are tried first, and then those that many spheres through n + 1 nodes agree on.
    """
    cloud, kinds = normalised_points([*nodes, *usual]), np.array(labels)
    cloud, places = cloud[: len(nodes)], cloud[len(nodes) :]
    for at, place in zip(usual, places, strict=True):
        if _ring_counts(cloud, kinds, place, _SAME) == counts:
            return _Centre(at, True)
    crowded = []
    for place, sample in _voted(cloud, kinds, counts[0]):
        found = _ring_counts(cloud, kinds, place, _SAME)
        if found == counts:
            return _Centre(_exact_centre([nodes[i] for i in sample], nodes), True)
        if found[0] >= max(counts[0], cloud.shape[1] + 2):
            crowded.append(sample)
    at, place = min(zip(usual, places, strict=True), key=lambda pair: len(_ring_counts(cloud, kinds, pair[1], _SAME)))
    if crowded and _ring_counts(cloud, kinds, place, _SAME)[0] < counts[0]:
        return _Centre(_exact_centre([nodes[i] for i in crowded[0]], nodes), False)
    return _Centre(at, _ring_counts(cloud, kinds, place, _SAME_WHEN_ROUNDED) == counts)


def normalised_points(points: Sequence[Vector]) -> np.ndarray:
    """The points, moved and scaled into [-1, 1]ⁿ before they are rounded."""
    with at_precision(256):
        balls = np.array([[enclose(x) for x in point] for point in points])
        balls = balls - balls[0]
        extent = max(abs(x.mid()) for x in balls.flat)
        return np.nan_to_num((balls / extent if extent > 0 else balls).astype(float))


def _ring_counts(cloud: np.ndarray, kinds: np.ndarray, place: np.ndarray, tolerance: float) -> list[int]:
    distances = np.linalg.norm(cloud - place, axis=1)
    order = np.lexsort((distances, kinds))
    breaks = (np.diff(distances[order]) > tolerance * np.ptp(cloud, axis=0).max()) | (np.diff(kinds[order]) != 0)
    return sorted(np.diff([0, *np.flatnonzero(breaks) + 1, len(cloud)]).tolist(), reverse=True)


def _voted(cloud: np.ndarray, kinds: np.ndarray, fullest: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The commonest centres of spheres through n + 1 random nodes of one label, each with such nodes."""
    n, generator = cloud.shape[1], np.random.default_rng(0)
    if fullest <= n:
        return
    for kind in np.flatnonzero(np.bincount(kinds) >= fullest)[:_VOTED]:
        pool = np.flatnonzero(kinds == kind)
        chance = np.prod((fullest - np.arange(n + 1)) / len(pool))  # that a sample lies on the fullest ring
        draws = int(min(40 / chance, _MOST_SAMPLES / n))
        samples = np.unique(np.sort(generator.choice(pool, (draws, n + 1))), axis=0)
        if len(pool) == n + 1:
            samples = pool[None]
        edges = cloud[samples[:, 1:]] - cloud[samples[:, :1]]
        volumes = np.abs(np.linalg.det(edges))
        usable = np.flatnonzero(volumes > _SAME * np.linalg.norm(edges, axis=2).prod(axis=1))
        usable = usable[np.argsort(-volumes[usable])]  # so that the first sample of a centre is its most accurate
        steps = np.linalg.solve(edges[usable], (edges[usable] ** 2).sum(axis=2, keepdims=True) / 2)[..., 0]
        places = cloud[samples[usable, 0]] + steps
        cells = np.floor(places / (1e-6 * np.pi * np.ptp(cloud)) + 1 / np.e)
        _, firsts, votes = np.unique(cells, axis=0, return_index=True, return_counts=True)
        for first in firsts[np.argsort(-votes, kind="stable")[:_VOTED]]:
            yield places[first], samples[usable[first]]


def _exact_centre(sample: list[Vector], nodes: Sequence[Vector]) -> Vector:
    """The centre of the sphere through the sample, in as short a form as a few guesses find."""
    edges = sympy.Matrix([minus(point, sample[0]) for point in sample[1:]])
    heights = sympy.Matrix([sum(x**2 for x in edge) / 2 for edge in edges.tolist()])
    if all(x.is_Rational for x in edges):
        return tuple(sympy.Matrix(sample[0]) + edges.solve(heights))
    with at_precision(1024):
        left, right = (arb_mat(*matrix.shape, list(map(enclose, matrix))) for matrix in (edges, heights))
        values = [
            step + enclose(x) for step, x in zip(left.solve(right, nonstop=True).entries(), sample[0], strict=True)
        ]
        guesses = tuple(_guess(value, [node[axis] for node in nodes]) for axis, value in enumerate(values))
    if None not in guesses:
        return guesses
    if edges.rows > _MOST_DIMENSIONS_BY_CRAMER:
        raise UndecidedError("the rings seem to have a centre, but no exact form of it was found; name the centre")
    return tuple(AffineMap(AffineMap(edges).inverse().matrix, sample[0])(list(heights)))


def _guess(value: arb, coordinates: list[sympy.Expr]) -> sympy.Expr | None:
    """The terms that most coordinates share, or none, plus a fraction, if that agrees with the value to 100 digits."""
    terms = Counter(term for x in coordinates for term in sympy.Add.make_args(x) if not term.is_Rational)
    shared = sympy.Add(*(term for term, count in terms.items() if 2 * count > len(coordinates)))
    for part in (sympy.S.Zero, shared):
        rest = value - enclose(part)
        if rest.is_finite():
            fraction = sympy.Rational(int((rest * 10**120).mid().floor().unique_fmpz()), 10**120)
            fraction = fraction.limit_denominator(10**30)
            if abs(rest - enclose(fraction)) < 1e-100:
                return part + fraction
    return None


# ----------------------------------------------------------------------------------------------------------------------
# Recognising concentric rings of balls, with every distance compared exactly.

_BALLS = "the supports are balls or points"
_PATTERN = "they form rings of equal balls, with the right counts"


class Rings(NamedTuple):
    """Rings in the coordinates in which the supports are balls, the fullest ring first."""

    nodes: Sequence[Vector]
    members: list[list[int]]
    squares: list[tuple[sympy.Expr, sympy.Expr]]  # (ρ², r²)
    coordinates: Vector  # relative to the centre, in terms of the user's x, y, z
    mapping: AffineMap | None  # from the user's coordinates, if they are not these
    centre: Vector


def find_rings(config: Configuration, center: Any, progress: Progress) -> tuple[tuple[Check, ...], Rings | None]:
    """The hypotheses of the orbit criterion, and the rings if they hold."""
    n = config.dimension
    with located("the centre"):
        named = None if center is None else vector(center)
        if named and (len(named) != n or any(x.free_symbols for x in named)):
            raise InputError(f"it takes {n} numbers, one a coordinate")
    if fault := plain_means_fault(config) or total_degree_fault(config.space):
        return (fault,), None
    try:
        mapping = rounding_map(config.supports)
        radii = [squared_radius(support, mapping) for support in config]
    except UndecidedError as error:
        return (Check(_BALLS, None, str(error)),), None
    if None in radii:
        what = "an ellipsoid of the same shape and direction as the first" if mapping else "one"
        return (Check(_BALLS, False, f"support {radii.index(None) + 1} is not {what}"),), None
    balls = Check(_BALLS, True, "after a linear map, which changes no verdict" if mapping else "")
    if len(config) != config.unknowns:
        return (balls, Check(_PATTERN, False, f"degree {config.degree} takes {config.unknowns} supports in all")), None

    place = mapping or tuple
    nodes, counts = [place(support.centroid) for support in config], orbit_counts(n, config.degree)
    progress("orbit criterion: looking for rings")
    try:
        kinds = {i: kind for kind, group in enumerate(classes([(radius,) for radius in radii])) for i in group}
        labels = [kinds[i] for i in range(len(nodes))]
        usual = [(sympy.S.Zero,) * n] + ([place(config.stated_domain.centroid)] if config.stated_domain else [])
        centre = _Centre(place(named), False) if named else _find_centre(nodes, labels, counts, usual)
        distances = [squared_length(minus(node, centre.at)) for node in nodes]
        members = classes([(distance, sympy.Integer(label)) for distance, label in zip(distances, labels, strict=True)])
    except UndecidedError as error:
        return (balls, Check(_PATTERN, None, str(error))), None
    members.sort(key=len, reverse=True)
    found = list(map(len, members))
    shown = brief(*(mapping.inverse()(centre.at) if mapping else centre.at))
    detail = f"{abridged(found)} about the centre {shown}"
    if found != counts:
        detail += f", where degree {config.degree} takes {abridged(counts)}"
        if centre.looks_right:
            detail += ". They look like such rings, but only up to rounding"
        elif not named:
            detail += ". A numerical search found no better centre"
        return (balls, Check(_PATTERN, False, detail)), None
    squares = [(min((distances[i] for i in ring[:8]), key=sympy.count_ops), radii[ring[0]]) for ring in members]
    rings = Rings(nodes, members, squares, minus(place(variables(n)), centre.at), mapping, centre.at)
    return (balls, Check(_PATTERN, True, detail)), rings


def squared_length(offset: Vector) -> sympy.Expr:
    """Σ x², with (a·cos t)² + (a·sin t)² taken as a² at once, which spares most rings an exact test."""
    if len(offset) == 2:
        (size, factors), (other_size, others) = (x.as_coeff_mul() for x in offset)
        own, other = set(factors) - set(others), set(others) - set(factors)
        if abs(size) == abs(other_size) and len(own) == len(other) == 1 and _complementary(*own, *other):
            return _square(abs(size), frozenset(factors) - own)
    return sympy.Add(*(x**2 for x in offset))


def _complementary(a: sympy.Expr, b: sympy.Expr) -> bool:
    """Whether a² + b² = 1 is plain: a cosine and a sine of one angle, or two of a kind of complementary angles."""
    if {a.func, b.func} == {sympy.cos, sympy.sin}:
        return bool(a.args == b.args)
    return a.func is b.func and a.func in (sympy.cos, sympy.sin) and a.args[0] + b.args[0] == sympy.pi / 2


@lru_cache(maxsize=256)
def _square(size: sympy.Expr, factors: frozenset[sympy.Expr]) -> sympy.Expr:
    return sympy.Mul(size, *factors) ** 2


# ----------------------------------------------------------------------------------------------------------------------
# The orbit criterion for radii that hold symbols: the factors of the determinants det R_m.

_LONGEST = 200  # characters of a formula in a sentence
_CENTRES = "For centres that are unisolvent on their spheres, the supports are unisolvent"


def _symbolic_account(
    account: Account,
    dimension: int,
    degree: int,
    orbits: Sequence[sympy.Expr],
    balls: Sequence[sympy.Expr],
    progress: Progress,
) -> Account:
    """``account`` with a criterion for each R_m. Past the work limit it raises `UndecidedError`, with no part list."""
    squares = [(orbit**2, ball**2) for orbit, ball in zip(orbits, balls, strict=True)]
    field = Field([*orbits, *balls, *sum(squares, ())])
    crowded = [orbit for orbit, count in zip(orbits, orbit_counts(dimension, degree), strict=True) if count > 1]
    products, criteria = [to_expression(field(orbit), factor=True) for orbit in crowded], []
    for m in radial_orders(dimension, degree):
        progress(f"orbit criterion: factoring det R_{m}")
        value = elimination.determinant(radial_matrix(dimension, degree, m, squares, field))
        if elimination.vanishes(value):
            check = Check(f"R_{m} is regular", False, "its determinant is zero for all values of the symbols")
            conclusion = "The supports are not unisolvent, for any values and wherever the centres lie on the spheres."
            return replace(account, criteria=(check,), conclusion=conclusion, verdict="not_unisolvent")
        products.append(product := to_expression(value, factor=True))
        if product != 1:
            holds = None if product.free_symbols else True
            criteria.append(Check(f"R_{m} is regular", holds, f"its determinant is {_shown(product)}"))
    conditions = tuple(dict.fromkeys(factor for product in products for factor in _factors(product)))
    where = f" if and only if none of these is zero: {'; '.join(map(_shown, conditions))}" if conditions else ""
    verdict = verdict_of(None if conditions else True)
    return replace(
        account, criteria=tuple(criteria), conclusion=f"{_CENTRES}{where}.", verdict=verdict, conditions=conditions
    )


def _factors(product: sympy.Expr) -> list[sympy.Expr]:
    """The factors of the numerator that hold symbols, without their powers, their rational content and their sign."""
    powers = [(f.base, f.exp.p) if f.is_Pow else (f, 1) for f in sympy.Mul.make_args(product) if f.free_symbols]
    bases = [base.primitive()[1] for base, power in powers if power > 0]
    return [-base if base.could_extract_minus_sign() else base for base in bases]


def _shown(value: sympy.Expr) -> str:
    text = exact_text(value)
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST].rpartition(' ')[0]} ... ({len(text)} characters)"


# ----------------------------------------------------------------------------------------------------------------------
# The criterion, from radii or from a configuration.

_NAME = "orbit criterion"
_RADIAL = "every radial matrix R_m is regular"
_CONCLUSIONS = {
    True: "The supports are unisolvent",
    False: "The supports are not unisolvent",
    None: "A criterion could not be decided",
}
Squares = Sequence[tuple[sympy.Expr, sympy.Expr]]  # (ρ², r²) for each orbit, the fullest first


def orbit_criterion(
    dimension: int,
    degree: int,
    orbit_radii: Sequence[Any],
    ball_radii: Sequence[Any],
    *,
    progress: Progress | None = None,
) -> Account:
    """The verdict from the radii alone, for any centres that are unisolvent on their spheres (in the plane: distinct).

    Parameters
    ----------
    dimension : int
        The dimension of the space.
    degree : int
        The total degree d of the polynomials.
    orbit_radii : sequence of numbers
        The radii of the ⌊d/2⌋ + 1 spheres, the fullest orbit first. They may hold symbols.
    ball_radii : sequence of numbers
        The radius of the balls on each sphere, where 0 means points. They may hold symbols.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    Account
        The verdict. Where it depends on symbols, the account has the factored ``conditions``.

    Raises
    ------
    InputError
        If a list has the wrong length, or a radius is negative.
    UndecidedError
        If the determinants in symbols are past the work limit.

    Examples
    --------
    >>> orbit_criterion(2, 2, ["1/2", 0], ["1/4", "3/4"]).witness
    x**2 + y**2 - 9/32
    >>> orbit_criterion(2, 2, ["1/2", 0], ["1/4", "1/5"]).verdict
    'unisolvent'
    >>> orbit_criterion(2, 2, ["rho", 0], ["r", "s"]).conditions
    (rho, r**2 + 2*rho**2 - s**2)
    """
    progress = progress or silent
    dimension = checked_dimension(dimension)
    degree = checked_degree(degree)
    counts = orbit_counts(dimension, degree)
    orbits, balls = _radii(orbit_radii, "orbit", len(counts)), _radii(ball_radii, "ball", len(counts))
    crowded = [count for count, radius in zip(counts, orbits, strict=True) if count > 1 and _is_zero(radius)]
    room = Check(
        "only an orbit of one ball has radius 0", not crowded, f"an orbit of {crowded[0]} has" if crowded else ""
    )
    if crowded:
        return Account(_NAME, (room,))
    if any(radius.free_symbols for radius in orbits + balls):
        return _symbolic_account(Account(_NAME, (room,)), dimension, degree, orbits, balls, progress)
    squares = [(orbit**2, ball**2) for orbit, ball in zip(orbits, balls, strict=True)]
    radial = _radial_check(dimension, degree, squares, progress)
    conclusion = (
        _CONCLUSIONS[radial.holds]
        + {
            True: f", if the {abridged(counts)} centres of the orbits are unisolvent on their spheres.",
            False: ", wherever the centres lie on these spheres.",
            None: ".",
        }[radial.holds]
    )
    witness = _radial_witness(dimension, degree, squares, variables(dimension)) if radial.holds is False else None
    return Account(_NAME, (room,), (radial,), conclusion, verdict_of(radial.holds), witness)


def _radii(values: Any, name: str, count: int) -> list[sympy.Expr]:
    if (values := as_list(values)) is None or len(values) != count:
        raise InputError(f"this degree has {count} orbits, so it takes a list of {count} {name} radii")
    radii = list(map(as_polynomial, values))
    if any(not radius.free_symbols and compare(radius, 0) < 0 for radius in radii):
        raise InputError(f"the {name} radii must be numbers or symbols, and none negative")
    return radii


def _is_zero(radius: sympy.Expr) -> bool:
    return bool(is_zero(radius)) if radius.free_symbols else not compare(radius, 0)


def by_orbits(config: Configuration, *, center: Any = None, progress: Progress | None = None) -> Account:
    """Recognise rings of balls or points, and apply the criterion. V is never formed.

    Affine images of such rings are recognised too.

    Parameters
    ----------
    config : Configuration
        Supports without symbols.
    center : sequence of numbers, optional
        The common centre of the rings. By default it is searched for.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    Account
        The rings that were found, and the verdict if they have the right counts.

    Raises
    ------
    InputError
        If the supports hold symbols, or ``center`` is not a point of their space.

    Examples
    --------
    >>> from histosym import families
    >>> by_orbits(families.chebyshev_orbits(4)).verdict
    'unisolvent'
    """
    progress = progress or silent
    require_numbers(config)
    hypotheses, rings = find_rings(config, center, progress)
    if rings is None:
        return Account(_NAME, hypotheses)
    n, d = config.dimension, config.degree
    on_spheres, radial = _sphere_check(rings, d, progress), _radial_check(n, d, rings.squares, progress)
    holds = all_hold(on_spheres, radial)
    account = Account(_NAME, hypotheses, (on_spheres, radial), _CONCLUSIONS[holds] + ".", verdict_of(holds))
    if radial.holds is not False:
        return account
    conclusion = _CONCLUSIONS[False] + " at any angles."
    are_balls = not rings.mapping and all(support.is_solid for support in config)
    if on_spheres.holds and are_balls and _orbits_differ(rings.squares):
        conclusion += " They are a counterexample to the orbit theorem as printed."
    return replace(account, conclusion=conclusion, witness=_radial_witness(n, d, rings.squares, rings.coordinates))


def _orbits_differ(squares: Squares) -> bool | None:
    try:
        return len(classes([(orbit,) for orbit, _ in squares])) == len(squares)
    except UndecidedError:
        return None


def _sphere_check(rings: Rings, degree: int, progress: Progress) -> Check:
    claim, doubt = "the centres of each ring are unisolvent on its sphere", ""
    for j, members in enumerate(rings.members):
        progress(f"orbit criterion: the centres of ring {j + 1} of {len(rings.members)}")
        try:
            if fault := ring_fault([rings.nodes[i] for i in members], members, degree - 2 * j):
                return Check(claim, False, fault)
        except UndecidedError as error:
            doubt = f"ring {j + 1}: {error}"
    return Check(claim, None if doubt else True, doubt)


def ring_fault(nodes: list[Vector], members: list[int], degree: int) -> str | None:
    """Why the centres of one ring are not unisolvent on their sphere, or None if they are.

    On a circle, and on the two-point sphere of the line, it is enough that they are distinct.
    """
    if twins := next((group for group in classes(nodes) if len(group) > 1), None):
        return f"supports {members[twins[0]] + 1} and {members[twins[1]] + 1} have the same centre"
    n = len(nodes[0])
    if n > 2:
        if comb(degree + n, n) > limits.MAX_MATRIX_ENTRIES // len(nodes):
            raise UndecidedError(f"its {len(nodes)} centres are past the limit on the size of a matrix")
        if not nodes_determine(nodes, sphere_monomials(n, degree)):
            return (
                f"a polynomial of degree {degree} vanishes at the {len(nodes)} centres of one ring, not on its sphere"
            )
    return None


def _radial_check(dimension: int, degree: int, squares: Squares, progress: Progress) -> Check:
    orders = radial_orders(dimension, degree)
    if len({ball for _, ball in squares}) == 1 and _orbits_differ(squares):
        return Check(_RADIAL, True, "with one radius for all, each has the Vandermonde determinant of distinct ρ²")
    doubt = ""
    for m in orders:
        progress(f"orbit criterion: R_{m} of {len(orders)}")
        size = (degree - m) // 2 + 1
        try:
            if not independent_columns(partial(radial_matrix, dimension, degree, m, squares), sum(squares[:size], ())):
                return Check(_RADIAL, False, f"R_{m} is singular" + _reason(dimension, m, squares[:size]))
        except UndecidedError as error:
            doubt = f"R_{m}: {error}"
    return Check(_RADIAL, None if doubt else True, doubt or f"m = 0..{orders[-1]}, of sizes up to {len(squares)}")


def _reason(dimension: int, order: int, squares: Squares) -> str:
    if order or len(squares) != 2:
        return ""
    mean = radial_matrix(dimension, 2, 0, squares, lambda number: number)[0][1]
    return f", as |x − centre|² has mean {brief(mean)} on both rings"


def _radial_witness(
    dimension: int, degree: int, squares: Squares, coordinates: Sequence[sympy.Expr]
) -> sympy.Expr | None:
    """f(|x|²) for a null vector f of R_0, if that has one and is rational or 2 by 2."""
    if len(squares) > 2 and not all(x.is_Rational for pair in squares for x in pair):
        return None
    matrix = sympy.Matrix(radial_matrix(dimension, degree, 0, squares, lambda number: number))
    distance = expanded(sum(x**2 for x in coordinates))
    if len(squares) == 2:
        return distance - matrix[0, 1] if sign(matrix[0, 1] - matrix[1, 1]) == 0 else None
    null = matrix.to_DM().to_field().nullspace(divide_last=True).to_Matrix()
    return sympy.Add(*(factor * distance**k for k, factor in enumerate(null.row(0)))) if null.rows else None
