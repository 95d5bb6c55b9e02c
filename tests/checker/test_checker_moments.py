"""The checker's means, in balls and in exact rings, against the prover's, which come from other formulas."""

import pytest
from flint import arb, ctx, fmpq

from histosym.assembly import matrix
from histosym.checker.moments import exact_ring, multinomial, numbers_of, scaled_means
from histosym.checker.standalone import Clock, means, monomials, read_shape
from histosym.geometry import Ball, Box, Ellipsoid, Parallelotope, Point, Polygon, Polytope, Simplex
from histosym.spaces import TotalDegree

SKEW = [[1, 2, 0], ["1/3", -1, 1], [0, 5, 2]]
CUBE = [(x, y, z) for x in (0, "1/3") for y in (0, "0.7") for z in (1, 2)]
SHAPES = [
    *(Point(2), Ball("1/2", 3), Box(-1, 4), Simplex([3, 1]), Ball(0, 1), Polytope([(1,), (2,), (-3,), (5,)])),
    *(Ball((0, 1), 2), Box((0, -1), (2, 1)), Point((0, 0)), Simplex([(0, 0), (2, 1), (1, 5)])),
    Polygon([(0, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 3), (0, 3)][::-1]),
    Polygon([(2, 0), (1, 1), (2, 2), (0, 1)]),
    Polygon([(0, 0), ("0.1", "0.1"), ("0.3", "0.3"), ("0.3", 1), ("0.2", "0.4"), (0, 1), (0, "0.4")]),
    Polytope([(0, 0), (2, 2), (1, 1), (2, 0), (0, 2), (1, 0), (2, 2), (-1, -1)]),
    *(Simplex([(1, 2), (3, 7)]), Simplex(SKEW), Simplex(SKEW[:2]), Parallelotope((0, 1, 2), [r[:2] for r in SKEW])),
    *(Ball((1, 2, 3), 2), Ellipsoid((1, 0, 2), SKEW), Parallelotope((0, 1, 2), SKEW), Simplex([(1, 1, 1), *SKEW])),
    Polytope([("0.1", "0.2", "1.5"), *CUBE, ("1/6", 0, 1), ("1/6", "0.35", 3)]),
    Polytope([(0, 0, 0, 0), *((*row, w) for row in SKEW for w in (0, "1/3"))]),
]


@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: f"{shape.type_name}{shape.dimension}")
def test_the_checkers_formulas_agree_with_the_provers(shape):
    n, clock = shape.dimension, Clock(60)
    degree, read = 6 - n // 3 * 2, read_shape(shape.to_dict(), n)
    powers = monomials(n, degree)
    expected = list(matrix([shape], TotalDegree(shape.dimension, degree), lambda number: fmpq(number.p, number.q))[0])
    scaled = scaled_means(read, degree, exact_ring(list(numbers_of(read)), n, clock), clock)
    assert [mean / multinomial(alpha) for mean, alpha in zip(scaled, powers, strict=True)] == expected
    with ctx.workprec(100):
        balls = means(read, powers, clock)
    with ctx.workprec(300):
        assert all(ball.contains(arb(mean)) and ball.rad() < 1e-15 for ball, mean in zip(balls, expected, strict=True))
