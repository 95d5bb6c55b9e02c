"""The point of a polytope nearest the origin, by Wolfe's algorithm, which is finite in exact arithmetic."""

from collections.abc import Callable

from histosym.geometry.reals import ONE, ZERO, Coordinates, Real, Rows, dot, minus, sign


def squared_distance(lowest: Callable[[Coordinates], Coordinates], dimension: int) -> Real:
    """From the origin to a polytope. ``lowest(direction)`` gives a vertex that minimises direction·x."""
    corral, weights = [lowest([ZERO] * dimension)], [ONE]
    while len(corral) <= dimension:
        x = [dot(weights, values) for values in zip(*corral, strict=True)]
        vertex = lowest(x)
        if any(vertex is member for member in corral) or sign(dot(x, minus(x, vertex))) <= 0:
            return dot(x, x)
        corral, weights = _descend([*corral, vertex], [*weights, ZERO])
    return ZERO  # the nearest point is inside a full simplex


def _descend(corral: list[Coordinates], weights: list[Real]) -> tuple[list[Coordinates], list[Real]]:
    """Walk toward the nearest point of the affine hull, dropping vertices until their convex hull holds it."""
    while True:
        target = _affine_weights(corral)
        steps = {i: weights[i] / (weights[i] - aim) for i, aim in enumerate(target) if sign(aim) <= 0}
        if not steps:
            return corral, target
        first, *others = steps
        for i in others:
            if sign(steps[i] - steps[first]) < 0:
                first = i
        weights = [now + (aim - now) * steps[first] for now, aim in zip(weights, target, strict=True)]
        kept = [i for i, weight in enumerate(weights) if i != first and sign(weight) > 0]
        corral, weights = [corral[i] for i in kept], [weights[i] for i in kept]


def _affine_weights(points: Rows) -> list[Real]:
    """By the normal equations, whose matrix is positive definite and so needs no pivoting."""
    edges = [minus(point, points[0]) for point in points[1:]]
    rows = [[*(dot(edge, other) for other in edges), -dot(edge, points[0])] for edge in edges]
    for k in range(len(rows)):
        pivot = [x / rows[k][k] for x in rows[k]]
        rows = [
            pivot if i == k else [x - row[k] * p for x, p in zip(row, pivot, strict=True)] for i, row in enumerate(rows)
        ]
    solution = [row[-1] for row in rows]
    return [ONE - sum(solution, ZERO), *solution]
