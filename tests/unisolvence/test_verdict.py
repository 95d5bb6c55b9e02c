import json
import pickle
import random

import pytest
import sympy
from sympy import Rational, cos, pi, sin, sqrt, tan
from sympy.abc import x, y, z

from histosym.certificates import to_certificate, verify
from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError
from histosym.geometry import Ball, Box, Ellipsoid, Point, Polygon, Polytope, Simplex
from histosym.unisolvence.dependence import are_translates
from histosym.unisolvence.rank import homomorphisms
from histosym.unisolvence.verdict import certify

FIRST_PRIME = next(homomorphisms([Point(0)])).prime


def checked(supports, degree=None):
    """The verdict, once the independent checker has confirmed its certificate."""
    config = Configuration(supports, degree=degree)
    verdict = certify(config)
    result = verify(json.loads(json.dumps(to_certificate(config, verdict))))
    assert result.verdict == verdict.verdict, result.failure
    return verdict


def ring(radius, count, size="1/100", turn=0):
    angles = [2 * pi * k / count + turn for k in range(count)]
    return [Ball((radius * cos(angle), radius * sin(angle)), size) for angle in angles]


def orbits(degree):
    count = degree // 2 + 1
    radii = [cos(j * pi / (2 * count + degree % 2)) for j in range(1, count + 1)]
    return [
        disc for j, radius in enumerate(radii) for disc in ring(radius, 2 * degree + 1 - 4 * j, turn=(j + 1) * pi / 3)
    ]


def discs(count, digits=3):
    chance = random.Random(count)
    numbers = ([Rational(chance.randrange(1, 10**digits), 10**digits) for _ in range(3)] for _ in range(count))
    return [Ball((a, b), r / 10) for a, b, r in numbers]


@pytest.mark.parametrize(
    ("supports", "method"),
    [
        (discs(28), "modulo the prime"),
        (orbits(9), "ring homomorphism"),
        (
            [Point(0), Point(pi), Point(sqrt(2)), Point(tan(pi / 7)), Point(tan(3 * pi / 7 + pi / 2))],
            "ring homomorphism",
        ),
        ([Point(0), Point("1e-30")], "modulo the prime"),
        ([Point(sin(1)), Point(sin(1) + Rational(1, 10**300)), Point(0)], "ball arithmetic"),
        ([Point(sqrt(1 + sqrt(2))), Box(0, 2 ** Rational(1, 3))], "ball arithmetic"),
        ([Polygon([(0, 0), (sqrt(7), 0), (3, 0), (sqrt(2), sqrt(3)), (0, 1)]), *discs(2)], "ring homomorphism"),
        ([Ball((0, 0, 0), pi)], "ring homomorphism"),
    ],
)
def test_unisolvent(supports, method):
    verdict = checked(supports)
    assert (verdict.verdict, verdict.witness, verdict.cause) == ("unisolvent", None, None)
    assert method in verdict.method


def test_every_shape_under_a_prime_of_several_words():
    a = [cos(pi / n) for n in (101, 103, 107, 109, 113, 127, 131, 137, 139, 149)]
    notched = Polygon([(0, 0), (2, 0), (2, 2), (1, a[0]), (0, 2)])
    shapes = [notched, Ball(a[1:3], a[3]), Box((0, 0), a[4:6]), Point(a[6:8]), Simplex([(0, 0), (1, 0), a[8:10]])]
    assert int(checked([*shapes, Ellipsoid((1, 1), [[1, 2], [0, 1]])]).method.split()[-1]) > 2**64


@pytest.mark.parametrize("node", [FIRST_PRIME, Rational(1, FIRST_PRIME)])
def test_a_prime_that_divides_the_determinant_or_a_denominator_is_passed_over(node):
    verdict = checked([Point(0), Point(node)])
    assert verdict.verdict == "unisolvent"
    assert str(FIRST_PRIME) not in verdict.method


@pytest.mark.parametrize("n", [5, 8, 10, 12, 15, 20, 24, 30, 40, 48, 60, 120])
def test_the_radicals_that_sympy_writes_for_cosines_keep_their_relations(n):
    """Were they sent to unrelated residues, this singular matrix would look regular."""
    on_a_line = [Point((0, 0)), Point((cos(pi / n), sin(pi / n))), Point((2, 2 * tan(pi / n)))]
    assert checked(on_a_line).cause == "the points lie on a line"
    assert "homomorphism" in checked([*on_a_line[1:], Point((0, 1))]).method


@pytest.mark.parametrize(
    ("supports", "witness", "cause"),
    [
        (ring(Rational(1, 2), 9, "1/5")[:6], x**2 + y**2 - Rational(27, 100), "the centres lie on a circle"),
        ([Ball((cos(k), sin(k)), 1) for k in range(6)], x**2 + y**2 - Rational(3, 2), "the centres lie on a circle"),
        ([Point((k, Rational(1, k))) for k in range(1, 7)], x * y - 1, "the points lie on a conic"),
        ([Point((pi * k, k * k)) for k in range(6)], x**2 - pi**2 * y, "the points lie on a conic"),
        (
            [Point((k * cos(pi / 9), k * sin(pi / 9))) for k in range(3)],
            y - tan(pi / 9) * x,
            "the points lie on a line",
        ),
        ([Ball((k, k * k, 1), k + 1) for k in range(4)], z - 1, "the centres lie on a plane"),
        ([Box(-1, 3), Box(0, 2)], x - 1, "supports 1 and 2 have the same centre"),
        ([Box(-k, k) for k in (1, 2, 3)], x, "the supports all have the same centre"),
        ([*ring(1, 5, 1), Ball((0, 0), sqrt(3))], x**2 + y**2 - Rational(3, 2), "mean squared distance"),
        ([Point((2 + sqrt(5)) ** Rational(1, 3)), Point((1 + sqrt(5)) / 2)], x - (1 + sqrt(5)) / 2, "the same point"),
    ],
)
def test_witnesses_worked_out_by_hand(supports, witness, cause):
    verdict = checked(supports)
    assert verdict.verdict == "not_unisolvent"
    assert abs((verdict.witness - witness).evalf(40, subs={x: 3, y: 5, z: 7}, maxn=60)) < 1e-30
    assert sympy.count_ops(verdict.witness) <= sympy.count_ops(witness) + 2
    assert cause in verdict.cause


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        (Ball((1, 2), 1), Ball((1, 2), 1), "are the same disc"),
        (Ball((1, 2), 5), Ellipsoid((1, 2), [[3, -4], [4, 3]]), "are the same set"),
        (Simplex([(0, 0), (1, 0), (0, 1)]), Polygon([(1, 0), (0, 0), (0, 1)]), "are the same set"),
        (Box((0, 0), (1, 2)), Polygon([(0, 0), (1, 0), (1, 2), (0, 2)]), "are the same set"),
    ],
)
def test_duplicates_in_any_guise_are_named(first, second, cause):
    others = discs(8)
    verdict = checked([*others[:3], first, *others[3:7], second, others[7]])
    assert verdict.cause == f"supports 4 and 9 {cause}"
    assert verdict.witness is not None


def test_a_few_dependent_supports_are_named():
    assert (
        "support 3 follow from those over supports 1 and 2"
        in checked([Box(0, 1), Box(1, 3), Box(0, 3), Box(4, 5)]).cause
    )
    assert "the same centre as it" in checked([Box(-1, 1), Box(0, 1), Box(-2, 2), Box(-3, 3)]).cause
    on_a_line = [Ball((k, k), "0.1") for k in range(5)]
    assert "supports 6 to 10 lie on a line, where at most 4" in checked([*discs(5), *on_a_line]).cause


def test_plain_causes_are_found_in_a_field_of_huge_degree():
    supports, a, b = orbits(20), pi / 22, pi / 3 + 2 * pi / 41
    supports[99] = Ball(((cos(a + b) + cos(a - b)) / 2, (sin(a + b) - sin(a - b)) / 2), "1/100")
    assert checked(supports).cause == "supports 2 and 100 are the same disc"
    assert checked([Ball((*disc.center, disc.center[0] + 1), 1) for disc in supports[::4]], 4).witness == z - x - 1
    crowded = ring(cos(pi / 22), 23, turn=pi / 3) + orbits(10)[21:-2]
    assert "supports 1 to 23 lie on a circle, where at most 21" in checked(crowded).cause


def test_more_supports_than_unknowns():
    assert checked(discs(2000), 6).verdict == "unisolvent"
    on_a_line = [Point((k, 0)) for k in range(200)]
    assert checked(on_a_line, 3).witness == y
    for height in (1, sin(1)):  # a sample of the supports misses the one that matters
        assert checked([*on_a_line, Point((0, height))], 1).verdict == "unisolvent"
    two_rings = ring(cos(pi / 7), 19) + ring(cos(2 * pi / 7), 19)
    assert checked(two_rings, 3).verdict == "unisolvent"
    assert checked(two_rings, 4).verdict == "not_unisolvent"


def test_fewer_supports_than_unknowns():
    verdict = checked([Box(0, 1), Box(1, 2)], 500)
    assert verdict.witness == x**2 - 2 * x + Rational(2, 3)
    assert verdict.cause == "2 supports are too few for degree 500, which has 501 unknowns"
    verdict = checked(orbits(7), 8)
    assert (verdict.verdict, verdict.witness) == ("not_unisolvent", None)
    assert "past the limits" in verdict.method


def test_a_witness_with_very_long_numbers_can_be_printed_and_read():
    nodes = [Rational(10**1500 + k, 10**1500 + 7) for k in range(4)]
    verdict = pickle.loads(pickle.dumps(checked(map(Point, nodes), 4)))
    witness = sympy.sympify(str(verdict.witness))
    assert [witness.subs(x, node) == 0 for node in (*nodes, 2)] == [True] * 4 + [False]
    assert "a polynomial of degree 4 with 5 terms" in str(verdict)


def test_a_witness_too_long_for_a_certificate_gives_way_to_a_count(monkeypatch):
    monkeypatch.setattr("histosym.certificates.MOST_DIGITS", 100)
    config = Configuration([Point(sqrt(2) + Rational(k, 7**3000)) for k in (1, 2)], degree=2)
    verdict = certify(config)
    certificate = to_certificate(config, verdict)
    assert verdict.witness is not None
    assert (certificate["proof"]["kind"], verify(certificate).valid) == ("dependence", True)


def test_a_slope_that_only_looks_rational_is_solved_for():
    slope = 1 + sqrt(2) / 10**900
    assert checked([Point((k, k * slope)) for k in range(3)]).witness.coeff(x) == -slope


def test_what_cannot_be_proved_is_undecided():
    config = Configuration([Point(sin(1)), Point("sqrt(1 - cos(1)^2)")])
    verdict = certify(config)
    assert (verdict.verdict, bool(verdict)) == ("undecided", False)
    assert "cannot be told from zero" in verdict.cause
    with pytest.raises(UndecidedError, match="no proof to save"):
        to_certificate(config, verdict)
    with pytest.raises(InputError, match="symbol x"):
        certify(Configuration([Point(x)]))


def test_shapes_with_the_same_vertices_need_not_be_translates():
    corners = [(0, 0), (4, 0), (1, 1), (0, 4)]
    moved = [(a + 1, b + 2) for a, b in corners]
    assert are_translates(Polygon(corners), Polygon(moved))
    assert are_translates(Polytope(corners), Polytope(moved))
    assert not are_translates(Polygon(corners), Polytope(corners))
    assert not are_translates(Simplex([(0, 0), (1, 0)]), Simplex([(0, 0), (0, 1)]))
    assert certify(Configuration([Polygon(corners), Polytope(corners), Point((1, 0))]))
