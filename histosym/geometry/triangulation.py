"""Cutting a simple polygon into triangles, with exact orientation tests."""

from itertools import combinations

import sympy

from histosym.errors import InputError
from histosym.numbers.balls import enclose, sign
from histosym.numbers.exact import Matrix
from histosym.numbers.precision import at_precision


class _Outline:
    """Predicates on numbered vertices. Balls settle most of them, and exact signs the rest."""

    def __init__(self, vertices: Matrix) -> None:
        self.exact = vertices
        self.balls = [[enclose(value) for value in vertex] for vertex in vertices]

    def turn(self, a: int, b: int, c: int) -> int:
        """1 if a, b, c turn left, -1 if right, 0 if they are in line."""
        ball = _cross(self.balls[a], self.balls[b], self.balls[c])
        if ball > 0 or ball < 0:
            return 1 if ball > 0 else -1
        return 0 if len({a, b, c}) < 3 else _sign(_cross(self.exact[a], self.exact[b], self.exact[c]))

    def between(self, a: int, b: int, c: int) -> bool:
        """Whether c, in line with a and b, is on the closed segment from a to b."""
        terms = zip(self.exact[a], self.exact[b], self.exact[c], strict=True)
        return _sign(sympy.Add(*((p - r) * (q - r) for p, q, r in terms))) <= 0

    def edges_meet(self, a: int, b: int, c: int, d: int) -> bool:
        """Whether the edges ab and cd share more than a vertex that both name."""
        triples = [(a, b, c), (a, b, d), (c, d, a), (c, d, b)]
        turns = [self.turn(*triple) for triple in triples[:2]]
        if turns[0] * turns[1] > 0:
            return False
        turns += [self.turn(*triple) for triple in triples[2:]]
        if turns[0] * turns[1] < 0 and turns[2] * turns[3] < 0:
            return True
        return any(
            turn == 0 and len(set(triple)) == 3 and self.between(*triple)
            for turn, triple in zip(turns, triples, strict=True)
        )


def _cross(a: sympy.Expr, b: sympy.Expr, c: sympy.Expr) -> sympy.Expr:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _sign(value: sympy.Expr) -> int:
    found = sign(value)
    if found is None:
        raise InputError("cannot decide whether three vertices of the polygon are in line")
    return found


def triangulate(vertices: Matrix) -> list[tuple[int, int, int]]:
    """Anticlockwise triangles, as vertex numbers, that tile the polygon. Refuses one that is not simple."""
    with at_precision(64):
        outline, count = _Outline(vertices), len(vertices)
        for i, j in combinations(range(count), 2):
            if outline.edges_meet(i, (i + 1) % count, j, (j + 1) % count):
                raise InputError(f"the polygon is not simple: its edges {i + 1} and {j + 1} meet")
        area = sympy.Add(*(_cross(vertices[0], vertices[i], vertices[i + 1]) for i in range(1, count - 1)))
        return _clip_ears(outline, list(range(count))[:: _sign(area)])


def _clip_ears(outline: _Outline, ring: list[int]) -> list[tuple[int, int, int]]:
    """An ear is a left turn whose closed triangle holds no other vertex; a simple polygon always has one."""
    triangles, position, misses = [], 0, 0
    while len(ring) >= 3:
        position %= len(ring)
        a, b, c = ring[position - 2], ring[position - 1], ring[position]
        turn = outline.turn(a, b, c)
        blocked = (
            outline.turn(c, a, p) >= 0 and outline.turn(a, b, p) >= 0 and outline.turn(b, c, p) >= 0
            for p in ring
            if p not in (a, b, c)
        )
        if turn == 0 or (turn > 0 and not any(blocked)):
            ring.remove(b)
            triangles += [(a, b, c)] * turn
            misses = 0
        elif (misses := misses + 1) > len(ring):
            raise InputError("the polygon is not simple")
        position += 1
    return triangles
