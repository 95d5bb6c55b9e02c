"""The report on data that are not plain means: what it calls them, and what it claims of Λ."""

import pytest

import histosym as hs
from histosym import Annulus, Ball, Box, Configuration, Functional, Point, Simplex
from histosym.io import Reading
from histosym.report import build_report, scan
from histosym.report.warnings import rounding_warning
from histosym.theorems import norm_equality

EDGES = [Simplex(edge) for edge in ([(0, 0), (1, 0)], [(1, 0), (0, 1)], [(0, 1), (0, 0)])]
CORNERS = [Point(at) for at in ((0, 0), (1, 0), (0, 1))]
NORM = "this is the sup norm of the interpolation operator"


def hermite(length=1):
    return Configuration([Functional(Point(x), of) for x in (0, length) for of in ("u", "u_x")], Box(0, length))


def whitney(slanted="(u2-u1)/sqrt(2)", space="N1"):
    return Configuration(map(Functional, EDGES, ["u1", slanted, "-u2"]), "triangle", space=space)


def two(first, second):
    return Configuration([first, second], Box(-2, 2))


def test_derivatives_are_not_called_means():
    text = str(build_report(hermite(), digits=3))
    assert "2 values of u and 2 values of u_x" in text and "the data determine" in text
    assert "mean" not in text and "warning" not in text
    assert "2 values of u_x" in hermite()._repr_html_()
    table = scan(hermite(), digits=2)
    assert table.highest_degree == 3 and table.to_json()["depends_on_unit"]
    assert "mean" not in str(table) and "unit of length" in str(table)


def test_the_witness_of_a_field_is_a_tuple():
    report = build_report(whitney(space="RT1"))
    assert report.to_json()["witness"] == "(x - 1/2, y - 1/2)"
    assert "a non-zero field in RT1 makes every datum 0\nwitness   (x - 1/2, y - 1/2)" in str(report)


@pytest.mark.parametrize(
    ("of", "depends"), [("u", False), ("3*u", False), ("x*u_x", False), ("u_x", True), ("x*u", True), ("u+u_x", True)]
)
def test_the_unit_of_length_is_mentioned_exactly_where_it_changes_the_constant(of, depends):
    small, large = (
        build_report(Configuration([Point(0), Functional(Point(h), of)], Box(-h, h)), digits=3) for h in (1, 10)
    )
    assert (small.lebesgue.upper < large.lebesgue.lower or large.lebesgue.upper < small.lebesgue.lower) is depends
    assert small.to_json()["depends_on_unit"] is ("unit of length" in str(small)) is depends


@pytest.mark.parametrize(
    ("config", "is_norm"),
    [
        (two(Functional(Box(-1, 0), profile="jacobi:-1/2"), Functional(Box(0, 1), profile="jacobi:2")), True),
        (two(Functional(Box(-1, "1/2"), profile="jacobi:2"), Box(0, 1)), False),
        (two(Point(0), Functional(Point(1), "-u")), True),
        (two(Point(0), Functional(Point(1), "2*u")), False),  # ‖Π‖ = 5, as for the plain values, but Λ = 4
        (two(Point(0), Functional(Point(1), "u_x")), False),
        (two(Point(0), Functional(Box(1, 2), "x*u")), False),
        (Configuration([Ball((0, 0), 1), Annulus((0, 0), 1, 2)], "disc:0,0,2", space="span:1,x^2+y^2"), True),
        (Configuration([Ball((0, 0), 2), Annulus((0, 0), 1, 2)], "disc:0,0,2", space="span:1,x^2+y^2"), False),
        (Configuration(CORNERS, "annulus:0,0,1/2,2"), False),
        (Configuration(CORNERS, "annulus:1/3,1/3,1/4,2"), True),
        (Configuration(CORNERS, EDGES[0]), False),
        (Configuration(CORNERS[:2], EDGES[0], space="span:1,x"), True),
        (whitney(), True),
        (whitney("u2-u1"), False),
        (Configuration([Functional(CORNERS[0], of) for of in ("u1", "u2")], "triangle", space="P0^2"), False),
    ],
)
def test_the_operator_norm_is_claimed_only_where_it_is_proved(config, is_norm):
    report = build_report(config, digits=2)
    assert report.lebesgue and report.is_norm is (NORM in str(report)) is is_norm
    assert (norm_equality(config).status == "applies") is is_norm


def test_a_warning_states_no_bound_that_is_false_for_the_data():
    (overlap,) = build_report(two(Functional(Box(-1, "1/2"), profile="jacobi:2"), Box(0, 1)), digits=2).warnings
    assert "only an upper bound" in overlap and "--operator-norm" not in overlap
    (outside,) = build_report(two(Point(0), Functional(Point(3), "u_x")), digits=2).warnings
    assert "support 2 reaches outside" in outside and "max|f|" not in outside


def test_a_long_interval_is_not_called_unstable():
    report = build_report(Reading(hermite(10**6), (), (), resolution=0.5), digits=2)
    assert 250_001 in report.lebesgue and report.warnings == ()
    close = two(Functional(Box(0, "0.01"), profile="jacobi:1"), Box("0.01", "0.02"))
    assert "far above what degree 1 needs" in build_report(close, digits=2).warnings[0]


@pytest.mark.parametrize("domain", ["annulus:0,0,1/2,2", "edge:0,0:1,0"])
def test_rounding_is_judged_between_the_supports_where_the_domain_has_no_width(domain):
    circle = [(1, 0), (0, 1), (-1, 0), (0, -1), ("0.6", "0.8"), ("0.707107", "-0.707107")]
    config = Configuration([Annulus(center, "0.01", "0.02") for center in circle], domain)
    assert "even between the supports" in rounding_warning(config, hs.lebesgue_constant(config, 1), 5e-7, print)


def test_a_tensor_product_is_advised_for_the_data_and_not_for_their_shapes():
    def advice(*kinds):
        data = [Functional(Point(at), of) for at, of in zip([(0, 0), (1, 0), (0, 1), (1, 1)], kinds, strict=True)]
        return build_report(Configuration(data, "square", degree=2)).warnings

    assert "--space Q1" in advice("u", "u", "u", "u_xy")[0]
    assert advice("u", "u", "u", "u_xx") == ()
