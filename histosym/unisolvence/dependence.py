"""Proofs of singularity by counting, for witnesses that are too large to write: supports that add nothing new."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import comb

import numpy as np
import sympy
from flint import arb

from histosym import limits
from histosym.errors import InputError, UndecidedError
from histosym.geometry.relations import are_written_alike
from histosym.geometry.shapes import Point, Shape
from histosym.numbers.exact import Matrix, Vector
from histosym.numbers.fields import proved_equal
from histosym.numbers.precision import at_precision
from histosym.spaces.kinds import TotalDegree, count_unknowns
from histosym.spaces.monomials import Terms
from histosym.unisolvence import witnesses
from histosym.unisolvence.proofs import Combination, Curves, Dependence
from histosym.unisolvence.rank import Balls

_MOST_ROUNDS = 64
_FEW = 20
_MOST_CURVE_DEGREE = 6
_MOST_LOOKALIKES = 8


def _typed_points(shape: Shape) -> Matrix:
    """The points by which a certificate places the shape: its vertices as they are typed, or else its centre."""
    return getattr(shape, "vertices", (shape.pieces[0].offset,))


def centre(shape: Shape) -> Vector:
    """The centre, or the average of the vertices."""
    points = _typed_points(shape)
    return points[0] if len(points) == 1 else tuple(sympy.Add(*xs) / len(points) for xs in zip(*points, strict=True))


def _about_centre(shape: Shape) -> list[sympy.Expr]:
    """The typed points and the offset of the first piece, once the centre is moved to the origin."""
    points, origin = [*_typed_points(shape), shape.pieces[0].offset], centre(shape)
    return [sympy.S.Zero if x is start else x - start for p in points for x, start in zip(p, origin, strict=True)]


def are_translates(a: Shape, b: Shape) -> bool:
    """Whether the shapes are proved to be translates. Translates that are written differently may be missed."""
    alike = (len(a.pieces) == 1 or a.type_name == b.type_name) and are_written_alike(a, b)
    return alike and proved_equal(_about_centre(a), _about_centre(b))


def duplicates(shapes: Sequence[Shape], degree: int) -> list[Combination]:
    """The supports that have exactly the means of an earlier one, whatever their type and however written."""
    found = []
    for group in _lookalikes(shapes, min(degree, 2)):
        kept: list[int] = []
        for i in group:
            first = next((j for j in kept[:_MOST_LOOKALIKES] if _same_means(shapes[j], shapes[i], degree)), None)
            if first is None:
                kept.append(i)
            else:
                found.append(Combination(i, ((first, sympy.S.One),)))
    return sorted(found, key=lambda step: step.support)


def _lookalikes(shapes: Sequence[Shape], degree: int) -> Iterator[list[int]]:
    """Groups of supports that the mean of one arbitrary polynomial does not tell apart."""
    means = Balls(256).matrix(shapes, TotalDegree(shapes[0].dimension, degree))
    with at_precision(256):
        marks = means @ np.array([arb(k + 2).log().sin() for k in range(means.shape[1])])
    order = sorted((i for i in range(len(shapes)) if marks[i].is_finite()), key=lambda i: marks[i].mid())
    group: list[int] = []
    for i in order:
        if group and not marks[group[-1]].overlaps(marks[i]):
            yield sorted(group)
            group = []
        group.append(i)
    yield sorted(group)


def _same_means(a: Shape, b: Shape, degree: int) -> bool:
    if are_translates(a, b) and proved_equal(centre(a), centre(b)):
        return True
    if count_unknowns(a.dimension, degree) > limits.MAX_UNKNOWNS:  # a sparse span of high degree
        return False
    first, second = Balls(256).matrix([a, b], TotalDegree(a.dimension, degree))
    with suppress(InputError, UndecidedError):
        return all(map(arb.overlaps, first, second)) and witnesses.combines([a, b], [sympy.S.One], degree)
    return False


def rank_on_curves(dimension: int, degree: int, curve_degree: int) -> int:
    """The most independent means that translates can have whose centres are zeros of a polynomial of that degree."""
    multiples = comb(degree - curve_degree + dimension, dimension) if curve_degree <= degree else 0
    return comb(degree + dimension, dimension) - multiples


def dependence(
    shapes: Sequence[Shape], degree: int, oracle: witnesses.RankOracle, known: Sequence[Combination], effort: int
) -> Dependence | None:
    """Checked steps, after the ``known`` ones, that bound the rank below the number of unknowns."""
    n, unknowns = shapes[0].dimension, comb(degree + shapes[0].dimension, degree)
    steps: list[Combination] = list(known)
    bundles: list[Curves] = []
    remaining = sorted(set(range(len(shapes))) - {step.support for step in steps})
    entries, work = None, 4 * oracle.most_work * effort // witnesses.FULL_EFFORT
    for _ in range(_MOST_ROUNDS):
        bound = len(remaining) + sum(rank_on_curves(n, degree, bundle.degree) for bundle in bundles)
        if bound < unknowns:
            return Dependence((*steps, *bundles), bound)
        front = remaining[: unknowns + 1]
        if not front or (work := work - len(front) ** 2 * unknowns) < 0:
            return None
        entries = oracle.matrix(shapes, TotalDegree(n, degree)) if entries is None else entries
        circuits = [[*others, last] for last, others in oracle.echelon(entries[front].T, 8)[1].items()]
        members = [front[i] for i in min(circuits, key=len, default=[])]
        if curve := _curve(shapes, members or remaining, remaining, degree, oracle, needed=bool(members)):
            bundles = _bundled(shapes, bundles, curve)
            remaining = sorted(set(remaining) - set(curve[1]))
        elif len(members) > 1 and (
            weights := witnesses.combination([shapes[i] for i in members], degree, oracle, effort)
        ):
            steps.append(Combination(members[-1], tuple(zip(members[:-1], weights, strict=True))))
            remaining.remove(members[-1])
            if len(members) > _FEW:  # so that all the rounds together stay within the limit
                effort //= 2
        else:
            return None
    return None


def _curve(
    shapes: Sequence[Shape],
    members: list[int],
    remaining: list[int],
    degree: int,
    oracle: witnesses.RankOracle,
    needed: bool,
) -> tuple[Terms, tuple[int, ...]] | None:
    """A polynomial of low degree through the centres of ``members``, with all the translates that lie on it.

    If it is ``needed`` to explain a dependence, its degree must be low enough to do so.
    """
    model, n = shapes[members[0]], shapes[0].dimension
    degrees = range(1, min(degree, _MOST_CURVE_DEGREE) + 1)
    most = max((k for k in degrees if not needed or rank_on_curves(n, degree, k) < len(members)), default=0)
    if n == 1 or not all(are_translates(model, shapes[i]) for i in members):
        return None
    try:
        terms = witnesses.lowest_witness([Point(centre(shapes[i])) for i in members], most, oracle)
        if terms is None:
            return None
        others = [
            i for i in _near_zeros(terms, shapes, remaining) if i not in members and are_translates(model, shapes[i])
        ]
        return terms, tuple(
            sorted(members + [i for i in others if witnesses.means_vanish(terms, [Point(centre(shapes[i]))])])
        )
    except (UndecidedError, ZeroDivisionError):
        return None


def _near_zeros(terms: Terms, shapes: Sequence[Shape], chosen: list[int]) -> list[int]:
    values = Balls(256).matrix([Point(centre(shapes[i])) for i in chosen], [terms])[:, 0]
    return [i for i, value in zip(chosen, values, strict=True) if value.contains(0)]


def _bundled(shapes: Sequence[Shape], bundles: list[Curves], curve: tuple[Terms, tuple[int, ...]]) -> list[Curves]:
    """Curves that carry one shape count as their product, which bounds the rank lower than they do apart."""
    for i, bundle in enumerate(bundles):
        if are_translates(shapes[bundle.supports[0]], shapes[curve[1][0]]):
            return [*bundles[:i], Curves((*bundle.parts, curve)), *bundles[i + 1 :]]
    return [*bundles, Curves((curve,))]
