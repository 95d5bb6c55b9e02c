from fractions import Fraction
from math import comb, prod

import sympy
from hypothesis import assume, given
from hypothesis import strategies as st
from sympy import Rational, cos, pi, sin, sqrt

from histosym.certificates import to_certificate, verify
from histosym.configuration import Configuration
from histosym.geometry import AffineMap, Ball, Box, Point
from histosym.unisolvence.verdict import certify

NAMES = sympy.symbols("x y z")


@st.composite
def small_boxes(draw):
    """Corners from so few values that many layouts are singular; more, fewer or as many as the unknowns."""
    n = draw(st.integers(1, 3))
    degree = draw(st.integers(1, 4 - n))
    count = comb(n + degree, n) + draw(st.sampled_from([0, 0, 0, -1, 2]))
    side = st.tuples(st.integers(-1, 1), st.integers(1, 2)).map(lambda pair: (pair[0], sum(pair)))
    return draw(st.lists(st.tuples(*[side] * n), min_size=count, max_size=count)), degree


def box_mean(powers, sides):
    return prod(
        Fraction(b ** (k + 1) - a ** (k + 1), (k + 1) * (b - a)) for k, (a, b) in zip(powers, sides, strict=True)
    )


def configuration(boxes, degree):
    return Configuration((Box(*zip(*sides, strict=True)) for sides in boxes), degree=degree)


@given(small_boxes())
def test_the_verdict_is_the_rank_and_the_witness_has_no_means(case):
    boxes, degree = case
    names = NAMES[: len(boxes[0])]
    basis = sympy.Poly((1 + sum(names)) ** degree, *names).monoms()
    matrix = sympy.Matrix([[box_mean(powers, sides) for powers in basis] for sides in boxes])
    verdict = certify(configuration(boxes, degree))
    assert verdict.verdict == ("unisolvent" if (matrix.T * matrix).det() else "not_unisolvent")
    if not verdict:
        witness = sympy.Poly(verdict.witness, *names)
        assert 0 <= witness.total_degree() <= degree
        assert not witness.is_zero
        assert all(sum(c * box_mean(powers, sides) for powers, c in witness.terms()) == 0 for sides in boxes)


@given(small_boxes(), st.randoms(use_true_random=False))
def test_the_verdict_and_the_witness_ignore_the_order(case, chance):
    boxes, degree = case
    first, second = (certify(configuration(order, degree)) for order in (boxes, chance.sample(boxes, len(boxes))))
    assert (first.verdict, first.witness) == (second.verdict, second.witness)


IRRATIONAL = st.sampled_from([sqrt(2), cos(pi / 7), sin(pi / 5), pi, 3 ** Rational(1, 3), sqrt(1 + sqrt(2)), sin(1)])


@given(small_boxes(), IRRATIONAL, IRRATIONAL)
def test_an_irrational_affine_map_keeps_the_verdict(case, shear, shift):
    config = configuration(*case)
    n = config.dimension
    matrix = [[shear if (i, j) == (0, n - 1) else int(i == j) for j in range(n)] for i in range(n)]
    image = Configuration(map(AffineMap(matrix, [shift] * n), config), degree=config.degree)
    verdict = certify(image)
    assert verdict.verdict == certify(config).verdict
    assert verify(to_certificate(image, verdict)).valid


@given(st.lists(st.tuples(*[st.fractions(-2, 2, max_denominator=9)] * 2), min_size=6, max_size=6))
def test_discs_planted_to_share_a_mean_are_found(centres):
    """The mean of x² + y² over a disc is |centre|² + r²/2, which these radii make 9."""
    config = Configuration(Ball(c, sqrt(2 * Rational(9 - c[0] ** 2 - c[1] ** 2))) for c in centres)
    verdict = certify(config)
    assert verdict.verdict == "not_unisolvent"
    assert verify(to_certificate(config, verdict)).valid
    assume(len(set(centres)) == 6)
    if len(sympy.Matrix([[1, a, b, a * a - b * b, a * b] for a, b in centres]).rref()[1]) == 5:
        assert verdict.witness == NAMES[0] ** 2 + NAMES[1] ** 2 - 9


@given(st.integers(7, 30), st.integers(2, 4), st.data())
def test_too_many_nodes_planted_on_a_circle_are_found(n, degree, data):
    assume(n >= 2 * degree + 2)
    steps = data.draw(st.permutations(range(n)))[: 2 * degree + 2]
    nodes = [Point((cos(2 * pi * k / n), sin(2 * pi * k / n))) for k in steps]
    nodes += [Point((k + 2, k**3)) for k in range(comb(degree + 2, 2) - len(nodes))]
    config = Configuration(data.draw(st.permutations(nodes)))
    verdict = certify(config)
    assert verdict.verdict == "not_unisolvent"
    assert verify(to_certificate(config, verdict)).valid
