"""Looking for the common centre of rings. Floats only suggest it: whoever uses the result must check it exactly."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import sympy
from flint import arb, arb_mat

from histosym.errors import UndecidedError
from histosym.geometry import AffineMap
from histosym.numbers.balls import enclose
from histosym.numbers.exact import Vector
from histosym.numbers.precision import at_precision
from histosym.theorems.congruence import minus

_SAME = 1e-9  # of the layout's extent
_SAME_WHEN_ROUNDED = 1e-5
_MOST_SAMPLES = 200_000
_VOTED = 6
_MOST_DIMENSIONS_BY_CRAMER = 4


class Centre(NamedTuple):
    at: Vector
    looks_right: bool  # in floating point, the rings about it have the counts that were asked for


def find_centre(nodes: Sequence[Vector], labels: Sequence[int], counts: list[int], usual: Sequence[Vector]) -> Centre:
    """A centre about which the nodes form rings of these counts, each with one label; else the best one seen.

    The ``usual`` centres are tried first, and then those that many spheres through n + 1 nodes agree on.
    """
    cloud, kinds = floats([*nodes, *usual]), np.array(labels)
    cloud, places = cloud[: len(nodes)], cloud[len(nodes) :]
    for at, place in zip(usual, places, strict=True):
        if _ring_counts(cloud, kinds, place, _SAME) == counts:
            return Centre(at, True)
    crowded = []
    for place, sample in _voted(cloud, kinds, counts[0]):
        found = _ring_counts(cloud, kinds, place, _SAME)
        if found == counts:
            return Centre(_exact_centre([nodes[i] for i in sample], nodes), True)
        if found[0] >= max(counts[0], cloud.shape[1] + 2):
            crowded.append(sample)
    at, place = min(zip(usual, places, strict=True), key=lambda pair: len(_ring_counts(cloud, kinds, pair[1], _SAME)))
    if crowded and _ring_counts(cloud, kinds, place, _SAME)[0] < counts[0]:
        return Centre(_exact_centre([nodes[i] for i in crowded[0]], nodes), False)
    return Centre(at, _ring_counts(cloud, kinds, place, _SAME_WHEN_ROUNDED) == counts)


def floats(points: Sequence[Vector]) -> np.ndarray:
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
