import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational as Q
from sympy import Symbol, cos, pi, sin

from histosym import Ball, Box, Ellipsoid, InputError, Parallelotope, Point, Polygon, Polytope, Simplex
from histosym import strategies as hst
from histosym.geometry.domains import as_domain, parse_shape, shape_text
from histosym.geometry.relations import inside

SHAPES = {
    "interval": Box(-1, 1),
    "disc": Ball((0, 0), 1),
    "ball": Ball((0, 0, 0), 1),
    "square": Box((-1, -1), (1, 1)),
    "cube": Box((-1, -1, -1), (1, 1, 1)),
    "triangle": Simplex([(0, 0), (1, 0), (0, 1)]),
    "tetrahedron": Simplex([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]),
    "interval:0,2*pi": Box(0, 2 * pi),
    " Disk: 0.1, -2, 150": Ball((Q(1, 10), -2), 150),
    "ball:1,2,3,4": Ball((1, 2, 3), 4),
    "box:0,0:2,1": Box((0, 0), (2, 1)),
    "simplex:-1,-1:1,-1:-1,1": Simplex([(-1, -1), (1, -1), (-1, 1)]),
    "polygon:0,0:2,0:1,1/2:0,2": Polygon([(0, 0), (2, 0), (1, Q(1, 2)), (0, 2)]),
    "ellipse:1,2:3,4": Ellipsoid((1, 2), [[3, 0], [0, 4]]),
    "ellipsoid:0,0:1,2:3,4": Ellipsoid((0, 0), [[1, 2], [3, 4]]),
    "parallelotope:0:2": Parallelotope(0, [[2]]),
    "point:1,2": Point((1, 2)),
    "point:root(x^2-2, 2),root(x^3-x-1, 1)": Point(("sqrt(2)", "root(x^3-x-1, 1)")),
    "biunit-triangle": Simplex([(-1, -1), (1, -1), (-1, 1)]),
    "biunit-tetrahedron": Simplex([(-1, -1, -1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]),
    "segment:0,7": Box(0, 7),
    "segment:3,4:1,2": Simplex([(3, 4), (1, 2)]),
    "triangle:1,0,0:0,1,0:0,0,1": Simplex([(1, 0, 0), (0, 1, 0), (0, 0, 1)]),
    "parallelotope:0,0:1:2": Parallelotope((0, 0), [[1], [2]]),
    "polytope:0,0:1,1:1,0:0,1": Polytope([(0, 0), (1, 1), (1, 0), (0, 1)]),
}


@pytest.mark.parametrize("text", SHAPES)
def test_shapes(text):
    assert parse_shape(text) == SHAPES[text] == parse_shape(shape_text(SHAPES[text]))


def test_bare_names_take_the_dimension_of_the_data():
    assert parse_shape("simplex", 2) == SHAPES["triangle"]
    assert as_domain("ball", 2) == SHAPES["disc"]


def test_symbols_only_where_they_are_asked_for():
    assert parse_shape("disc:0,0,r", symbol=Symbol) == Ball((0, 0), Symbol("r"))
    with pytest.raises(InputError, match="'r' is not a number"):
        parse_shape("disc:0,0,r")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sqare", "did you mean 'square'"),
        ("disc:150", "write it as disc:CX,CY,R"),
        ("disc:0,0,0,1", "write it as disc:CX,CY,R"),
        ("box:0,0,2,1", "write it as box:"),
        ("polygon", "write it as polygon:"),
        ("square:0,0:2,1", "sides of a square are equal"),
        ("interval:7,0", "must be below"),
        ("polygon:0,0:1,1:1,0:0,1", "not simple"),
        ("biunit-triangle:0,0:1,0:0,1", "takes no numbers"),
        ("triangle:0,0:1,1", "write it as triangle:"),
        ("bounding-box", "only for a domain"),
        ("tetrahedron", "dimension 3, but dimension 2 is needed"),
    ],
)
def test_bad_shapes(text, words):
    with pytest.raises(InputError, match=words):
        parse_shape(text, 2)


RING = [Ball((10 + 3 * cos(2 * pi * k / 7), 3 * sin(2 * pi * k / 7)), 1) for k in range(7)]


@pytest.mark.parametrize(
    ("supports", "box", "ball"),
    [
        (RING, "box:6.297,-3.925:14,3.925", "ball:10,0,4"),
        ([Box(("-1/3", 0), ("12.34567", 1))], "box:-1/3,0:12.34567,1", "ball:6,0.5,6.366"),
        ([Point(0.1), Point(0)], "box:0:0.1001", "ball:0.05,0.05001"),  # the float is a hair above 1/10
        ([Point("1 + 1e-150"), Point(-1)], "box:-1:1.001", "ball:0,1.001"),
        ([Point((0, 5)), Point((4, 5))], "box:0,3:4,7", "ball:2,5,2"),
        ([Point("1e400"), Point("1e400 + 2e350")], "box:1e400:1e400+2e350", "ball:1e400+1e350,1e350"),
        ([Point("sqrt(2)")], "box:0.414:2.415", "ball:1,1"),
    ],
)
def test_bounding_shapes_are_tight_and_tidy(supports, box, ball):
    found = [as_domain(name, supports[0].dimension, supports) for name in ("bounding-box", " Bounding-Ball")]
    assert found == [parse_shape(box), parse_shape(ball)]


@settings(max_examples=settings().max_examples // 2)
@given(st.integers(1, 3).flatmap(lambda n: st.lists(hst.shapes(n), min_size=1, max_size=4)))
def test_bounding_shapes_hold_the_supports(supports):
    for name in ("bounding-box", "bounding-ball"):
        domain = as_domain(name, None, supports)
        assert all(inside(support, domain) for support in supports) and len(domain.text) < 70


@pytest.mark.parametrize(
    ("domain", "supports", "words"),
    [
        ("bounding-box", None, "about supports"),
        ("bounding-ball", [Ball((0, 0), Symbol("r"))], "symbol r"),
        ("bounding_box", None, "did you mean 'bounding-box'"),
        ("point:0,0", None, "a point cannot be the domain"),
        (Box(0, 1), None, "dimension 1"),
        ((0, 1), None, "not tuple"),
    ],
)
def test_bad_domains(domain, supports, words):
    with pytest.raises(InputError, match=words):
        as_domain(domain, 2, supports)
