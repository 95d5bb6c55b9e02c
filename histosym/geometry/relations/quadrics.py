"""Two ellipsoids, by the real roots of their pencil.

Map the second to the unit ball, and let the first have centre c and matrix A, with S = AAᵀ. Put

    g(t) = 1 - t - t·cᵀ(t - S)⁻¹c.

By the S-lemma their interiors are disjoint if and only if g has a negative root, and the first lies in the second
if and only if g, in lowest terms, has a root that no eigenvalue of S exceeds. Sturm chains count the roots.
"""

from itertools import pairwise

from histosym.geometry.reals import (
    ONE,
    ZERO,
    Coordinates,
    Real,
    Rows,
    dot,
    evident_sign,
    minus,
    resolvent,
    sign,
)
from histosym.geometry.relations.body_types import RoundBody

Polynomial = list[Real]  # coefficients, highest first; the first is not zero


def rounds_overlap(a: RoundBody, b: RoundBody) -> bool:
    if a.radius is not None and b.radius is not None:
        offset, reach = minus(a.center, b.center), a.radius + b.radius
        return sign(reach * reach - dot(offset, offset)) > 0
    center, gram = _seen_from(b, a)
    if evident_sign(1 - dot(center, center)) == 1:
        return True
    if _is_scalar(gram):  # |c| < 1 + r, squared twice
        excess = dot(center, center) - 1 - gram[0][0]
        return sign(4 * gram[0][0] - excess * excess) > 0 or sign(excess) < 0
    chain = _sturm(_pencil(center, gram)[0])
    at_minus_infinity = _variations([sign(p[0]) * (-1) ** (len(p) - 1) for p in chain])
    return at_minus_infinity == _variations([sign(p[-1]) for p in chain])


def round_within(inner: RoundBody, outer: RoundBody) -> bool:
    if inner.radius is not None and outer.radius is not None:
        offset, room = minus(inner.center, outer.center), outer.radius - inner.radius
        return sign(room) >= 0 and sign(room * room - dot(offset, offset)) >= 0
    center, gram = _seen_from(outer, inner)
    if _is_scalar(gram):
        return _ball_within(center, gram[0][0])
    if _ball_within(center, sum((row[i] for i, row in enumerate(gram)), ZERO)):  # the trace bounds every eigenvalue
        return True
    numerator, characteristic = _pencil(center, gram)
    numerator = _divide(numerator, _remainders(numerator, characteristic)[-1])[0]
    return _largest_root_is_of_first(numerator, characteristic)


def _ball_within(center: Coordinates, squared_radius: Real) -> bool:
    """|c| ≤ 1 - r, squared twice."""
    room = 1 + squared_radius - dot(center, center)
    return sign(1 - squared_radius) >= 0 and sign(room * room - 4 * squared_radius) >= 0 and sign(room) > 0


def _seen_from(frame: RoundBody, body: RoundBody) -> tuple[Coordinates, Rows]:
    """c and S."""
    center = [x / frame.scale for x in frame.straighten(minus(body.center, frame.center))]
    rows = list(zip(*map(frame.straighten, zip(*body.matrix, strict=True)), strict=True))
    return center, [[dot(u, v) / (frame.scale * frame.scale) for v in rows] for u in rows]


def _is_scalar(gram: Rows) -> bool:
    departures = [row[j] - gram[0][0] if i == j else row[j] for i, row in enumerate(gram) for j in range(i + 1)]
    return not any(map(evident_sign, departures)) and not any(map(sign, departures))


def _pencil(center: Coordinates, gram: Rows) -> tuple[Polynomial, Polynomial]:
    """g(t)·det(t - S), and det(t - S)."""
    characteristic, adjugate = resolvent(gram)
    forms = [ZERO, *(dot(center, [dot(row, center) for row in term]) for term in adjugate), ZERO]
    terms = zip([ZERO, *characteristic], [*characteristic, ZERO], forms, strict=True)
    return [plain - shifted - form for plain, shifted, form in terms], characteristic


def _largest_root_is_of_first(p: Polynomial, q: Polynomial) -> bool:
    """Whether p has a root that no root of q exceeds. That can happen in (0, 1] only, and q has positive roots."""
    first, second = _sturm(p), _sturm(q)
    common = _sturm(_remainders(p, q)[-1])
    low, high = ZERO, ONE
    if _roots_above(second, high):
        return False
    while True:
        mine, theirs = _roots_above(first, low), _roots_above(second, low)
        if not mine or _roots_above(common, low) == theirs:
            return bool(mine)
        middle = (low + high) / 2
        if _roots_above(first, middle) or _roots_above(second, middle):
            low = middle
        else:
            high = middle


def _divide(p: Polynomial, q: Polynomial) -> tuple[Polynomial, Polynomial]:
    quotient = []
    while len(p) >= len(q):
        quotient.append(p[0] / q[0])
        p = [x - quotient[-1] * y for x, y in zip(p[1:], q[1:], strict=False)] + p[len(q) :]
    while p and sign(p[0]) == 0:
        p = p[1:]
    return quotient, p


def _remainders(p: Polynomial, q: Polynomial) -> list[Polynomial]:
    """Euclid's sequence with Sturm's signs. The last is the greatest common divisor."""
    chain = [p]
    while q:
        chain.append(q)
        q = [-x for x in _divide(chain[-2], q)[1]]
    return chain


def _sturm(p: Polynomial) -> list[Polynomial]:
    """Divided by the common factor, so that it counts distinct roots, and may be evaluated at one."""
    chain = _remainders(p, [x * (len(p) - 1 - i) for i, x in enumerate(p[:-1])])
    if len(chain[-1]) == 1:
        return chain
    return [_divide(member, chain[-1])[0] for member in chain[:-1]] + [[ONE]]


def _variations(signs: list[int]) -> int:
    return sum(a != b for a, b in pairwise(filter(None, signs)))


def _roots_above(chain: list[Polynomial], t: Real) -> int:
    values = [dot(p[::-1], [t**k for k in range(len(p))]) for p in chain]
    return _variations(list(map(sign, values))) - _variations([sign(p[0]) for p in chain])
