"""Verdicts on data that are not plain means. Each shortcut for plain means meets data that would break it."""

import pytest
import sympy

from histosym import Annulus, Ball, Configuration, Functional, Point, Simplex, certify
from tests.assembly.integration import X, datum_of

x, y, z = X
CORNERS = [(0, 0), (2, 0), (1, 3)]
EDGES = [Simplex([CORNERS[i - 1], CORNERS[i]]) for i in range(3)]


def at(point, *texts):
    return [Functional(Point(point), of) for of in texts]


def witness(config):
    """That of a singular verdict, after the oracle has confirmed it."""
    verdict = certify(config)
    assert verdict.verdict == "not_unisolvent"
    found = verdict.witness
    assert any(part != 0 for part in (found if isinstance(found, sympy.Tuple) else [found]))
    assert all(sympy.simplify(datum_of(datum, found)) == 0 for datum in config.data)
    return found


def test_data_on_one_shape_need_not_be_equal():
    assert certify(Configuration(at(0, "u", "u_x") + at(1, "u", "u_x")))
    assert certify(Configuration([Functional(Ball(0, 1), profile=f"jacobi:{k}") for k in (0, 1)], space="span:1,x^2"))


def test_equal_shapes_are_not_given_as_the_cause():
    config = Configuration([*at(0, "u", "u_xx"), *at(0, "u_xxx")])
    assert witness(config) == x and certify(config).cause is None


def test_equal_shapes_prove_nothing_where_they_are_looked_for_first(monkeypatch):
    monkeypatch.setattr("histosym.unisolvence.verdict._LARGE", 1)
    assert certify(Configuration(at(0, "u", "u_x", "u_xx")))
    assert certify(Configuration([Annulus((0, 0), "1/2", 1), Ball((0, 0), 1)], space="span:1,x^2"))


@pytest.mark.parametrize(
    "data",
    [
        at(0, "sqrt(2)*u+2*u_x", "u+sqrt(2)*u_x"),
        at(0, "pi*u+pi^2*u_x", "u+pi*u_x"),
        [Functional(Ball(0, 1), "x*u", "jacobi:sqrt(2)"), Functional(Point(0), "u_x")],
    ],
)
def test_irrational_numbers_outside_the_shapes_count(data):
    witness(Configuration(data))


def test_a_determinant_is_not_taken_modulo_a_prime():
    """A certificate of that kind states the shapes alone."""
    assert "ball arithmetic" in certify(Configuration(at(0, "u", "sqrt(2)*u_x"))).method


def test_an_irrational_exponent_can_be_the_singular_one():
    """The mean of x² is r²/(2α + 3), which is 1/3 on both intervals."""
    data = [Ball(0, 1), Functional(Ball(0, "sqrt(1+2*sqrt(2)/3)"), profile="jacobi:sqrt(2)"), Point(5)]
    witness(Configuration(data))
    assert certify(Configuration([data[0], Functional(data[1].shape, profile="jacobi:sqrt(2)+10^-60"), data[2]]))


def test_translates_do_not_stand_for_their_centres():
    on_a_line = [Ball((k, 0), "1/4") for k in range(3)]
    assert certify(Configuration([*on_a_line[:2], Functional(on_a_line[2], "u_y")]))
    slopes = Configuration([Functional(Ball(corner, "1/4"), "u_x") for corner in CORNERS])
    assert witness(slopes) == 1 and certify(slopes).cause == "every datum is 0 for the constant 1"
    tilted = Configuration([Ball(corner, 1) for corner in CORNERS[:2]] + [Functional(Ball(CORNERS[2], 1), "u_x")])
    assert witness(tilted) == y and certify(tilted).cause is None


def test_fields_with_the_size_of_p1():
    tangential = [Functional(edge, of) for edge, of in zip(EDGES, ["u1+3*u2", "u1", "3*u2-u1"], strict=True)]
    assert certify(Configuration(tangential, space="N1"))
    assert witness(Configuration(tangential, space="RT1")) == (x - 1, y - sympy.Rational(4, 3))


@pytest.mark.parametrize(
    ("data", "space", "expected"),
    [
        (at(0, "u_x"), "P0", 1),
        (at(0, "u-u"), "P0", 1),
        (at(0, "u1+u2") + at(1, "u1+u2"), "P0^2", (-1, 1)),
        (at(0, "u1"), "P0^3", (0, 1, 0)),
    ],
)
def test_a_witness_at_degree_zero(data, space, expected):
    assert witness(Configuration(data, space=space)) == expected


def test_a_slope_midway_between_two_values():
    assert witness(Configuration(at(1, "u") + at(3, "u_x") + at(5, "u"))) == x**2 - 6 * x + 5
    assert certify(Configuration(at(1, "u") + at("3+10^-80", "u_x") + at(5, "u")))


def test_weighted_medians_are_singular_at_one_exponent():
    def medians(alpha):
        middles = [edge.centroid for edge in EDGES]
        lines = [Simplex([CORNERS[(i + 1) % 3], middles[i]]) for i in range(3)]
        return Configuration([*EDGES, *(Functional(line, profile=f"jacobi:{alpha}") for line in lines)])

    witness(medians("-6/7"))
    assert certify(medians("-6/7+10^-40"))


def test_annuli_with_the_same_mean_square_radius():
    """That is (a² + b²)/2, and 1 + 64 = 16 + 49."""
    others = [Point(corner) for corner in [(1, 0), (0, 1), (2, 3), (-1, 5)]]
    witness(Configuration([Annulus((0, 0), 1, 8), Annulus((0, 0), 4, 7), *others]))
    assert certify(Configuration([Annulus((0, 0), 1, 8), Annulus((0, 0), 4, 8), *others]))


def test_more_data_than_unknowns():
    slopes = [datum for corner in CORNERS for datum in at(corner, "u_x", "u_y")]
    assert witness(Configuration([*slopes, *at((1, 1), "u_xy")], degree=2)) == 1
    assert certify(Configuration([*slopes, Ball((0, 0), 1)], degree=2))
