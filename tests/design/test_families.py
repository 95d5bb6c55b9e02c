"""The families, against their definitions in floating point and against published constants."""

import math
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from histosym import (
    Ball,
    Box,
    Configuration,
    Ellipsoid,
    InputError,
    Point,
    Polygon,
    Simplex,
    certify,
    lebesgue_constant,
)
from histosym.cli.generate import FAMILIES
from histosym.design import families, nodes
from histosym.design.placement import largest_radius, to_decimals
from histosym.geometry.relations import inside, overlapping_pairs
from histosym.numbers.exact import rows

ELL = Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
TETRAHEDRON = Simplex([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)])


def apart_and_inside(config):
    return not overlapping_pairs(config.supports) and all(inside(support, config.domain) for support in config)


@pytest.mark.parametrize(
    ("degree", "value"), [(7, "12.4002439"), (10, "17.0814834"), (20, "58.6432702"), (30, "4789.84439")]
)
def test_chebyshev_orbits_give_the_reference_constants(degree, value):
    enclosure = lebesgue_constant(families.chebyshev_orbits(degree), 12)
    assert f"{enclosure.lower:.9g}" == f"{enclosure.upper:.9g}" == value


@pytest.mark.parametrize("degree", [0, 1, 4, 7])
def test_chebyshev_orbits_follow_their_definition(degree):
    rings, expected = degree // 2 + 1, []
    for j in range(1, rings + 1):
        count, rho = 2 * degree + 5 - 4 * j, math.cos(j * math.pi / (2 * rings + degree % 2))
        expected += list(rho * np.exp(1j * (j * np.pi / 3 + 2 * np.pi * np.arange(count) / count)))
    assert families.chebyshev_orbits(degree).centers() @ [1, 1j] == pytest.approx(expected, abs=1e-14)


def test_halton_follows_its_definition():
    x, y = 2 * np.array([[1 / 2, 1 / 4, 3 / 4], [1 / 3, 2 / 3, 1 / 9]]) - 1
    expected = np.column_stack([x * np.sqrt(1 - y * y / 2), y * np.sqrt(1 - x * x / 2)])
    assert families.halton(1).centers() == pytest.approx(expected, abs=1e-15)


@pytest.mark.parametrize(("degree", "circles", "on_each"), [(4, 3, 5), (5, 3, 7)])
def test_bojanov_xu_has_equal_circles(degree, circles, on_each):
    _, counts = np.unique(np.hypot(*families.bojanov_xu(degree).centers().T).round(12), return_counts=True)
    assert counts.tolist() == [on_each] * circles


def test_padua_points_are_the_crossings_of_a_lissajous_curve():
    t = np.pi * np.arange(5 * 6 + 1) / (5 * 6)
    curve = {tuple(point) for point in np.column_stack([np.cos(6 * t), np.cos(5 * t)]).round(10)}
    config = families.padua(5)
    assert {tuple(point) for point in config.centers().round(10)} == curve
    assert all(isinstance(support, Point) for support in config)


@pytest.mark.parametrize("family", [families.equispaced_segments, families.chebyshev_segments])
@pytest.mark.parametrize("domain", [Box(2, 7), Ball("4.5", "2.5"), Simplex([7, 2])])
def test_segments_tile_the_interval(family, domain):
    segments = family(6, domain=domain).supports
    assert [2, *(segment.upper[0] for segment in segments)] == [*(segment.lower[0] for segment in segments), 7]


@given(st.integers(-400, 400), st.integers(1, 130))
def test_quick_cosines_are_sympys_own(p, q):
    assert sympy.expand(nodes.cos_pi(Fraction(p, q)) - sympy.cos(sympy.pi * p / q)).n(30, chop=True) == 0
    assert sympy.expand(nodes.sin_pi(Fraction(p, q)) - sympy.sin(sympy.pi * p / q)).n(30, chop=True) == 0


@pytest.mark.parametrize(
    "config",
    [
        lambda: families.chebyshev_orbits(6, domain=Ball((1000, -20), 150)),
        lambda: families.chebyshev_orbits(3, domain=Ellipsoid((1, 2), [(3, 1), (0, 1)])),
        lambda: families.bojanov_xu(5),
        lambda: families.padua(5, "max", domain=Box((0, 0), (3, 1))),
        lambda: families.padua(0, "max"),
        lambda: families.halton(4, domain=ELL),
        lambda: families.halton(2, domain=TETRAHEDRON),
        lambda: families.halton(2, domain=Ball((0, 0, 0), 2)),
        lambda: families.orbits(5, dimension=1),
        lambda: families.orbits(6),
        lambda: families.orbits(4, dimension=3),
        lambda: families.orbits(2, dimension=4),
        lambda: families.translates(ELL, families.padua(3, "max")),
        lambda: families.translates(Ellipsoid((0, 0), [(2, 1), (0, 1)]), families.chebyshev_orbits(2, 0)),
        lambda: to_decimals(families.chebyshev_orbits(7), 2, shrink=True),
    ],
)
def test_defaults_are_apart_inside_and_unisolvent(config):
    config = config()
    assert len(config) == config.unknowns
    assert apart_and_inside(config)
    assert certify(config).verdict == "unisolvent"
    assert pickle.loads(pickle.dumps(config)) == config


@pytest.mark.parametrize("family", [families.chebyshev_orbits, families.bojanov_xu, families.halton])
@pytest.mark.parametrize("degree", [1, 2, 5])
def test_the_default_radius_is_the_largest(family, degree):
    config, context = family(degree), mpmath.MPContext()
    context.dps = 40
    centers = [context.mpc(*(str(value.n(40)) for value in support.center)) for support in config]
    gaps = [abs(a - b) / 2 for i, a in enumerate(centers) for b in centers[:i]]
    largest, radius = min(gaps + [1 - abs(center) for center in centers]), config.supports[0].radius
    assert -1e-35 < 1 - context.mpf(radius.p) / radius.q / largest < 2e-13


@given(st.lists(st.tuples(st.integers(1, 39), st.integers(1, 19)), min_size=2, max_size=12, unique=True))
def test_largest_radius_in_a_polygon_far_from_the_origin(points):
    far = 10**20
    domain = Polygon([(far + 20 * x, 20 * y) for x, y in ELL.vertices])
    centers = rows([(far + x, y) for x, y in points])
    radius = largest_radius(centers, domain)
    assert apart_and_inside(Configuration.from_arrays(centers, radius, domain))
    assert not apart_and_inside(Configuration.from_arrays(centers, radius * (1 + sympy.Rational(1, 10**12)), domain))


def test_a_radius_for_each_orbit_can_be_singular():
    config = families.orbits(2, ["1/4", "3/4"], orbit_radii=["1/2", 0])
    assert [support.radius for support in config] == [sympy.Rational(1, 4)] * 5 + [sympy.Rational(3, 4)]
    assert certify(config).verdict == "not_unisolvent"


def test_a_similar_domain_keeps_the_constant():
    unit, moved = (lebesgue_constant(families.chebyshev_orbits(4, domain=d)) for d in (None, Ball((900, 5), 150)))
    assert float(moved) == pytest.approx(float(unit), rel=1e-7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: families.chebyshev_orbits(3, domain=ELL), "select"),
        (lambda: families.chebyshev_orbits(-1), "whole number"),
        (lambda: families.chebyshev_orbits(2.0), "whole number"),
        (lambda: families.chebyshev_orbits(3, -1), "negative"),
        (lambda: families.halton(3, domain=[0, 1]), "must be a shape"),
        (lambda: families.halton(3, domain="edge:0,0:1,1"), "cannot be the domain"),
        (lambda: families.padua(3, domain="polytope:0,0:1,0:0,1:2,2"), "to this polytope"),
        (lambda: families.gauss_lobatto_nodes(0), "at least 1"),
        (lambda: families.padua(3, 1), "no room"),
        (lambda: families.orbits(400, dimension=3), "past the limit"),
        (lambda: families.orbits(4, [1, 2]), "takes 3 radii"),
        (lambda: families.orbits(3, orbit_radii=["0.5", "1/2"]), "same radius"),
        (lambda: families.orbits(3, orbit_radii=["0.5", 0]), "cannot be 0"),
        (lambda: families.orbits(2, orbit_radii=[1, 0]), "no room"),
        (lambda: families.translates(ELL, families.padua(2)), "not in the domain's interior"),
        (lambda: families.translates(ELL, [(0, 0), (0, 0)]), "coincide"),
        (lambda: families.translates(ELL, [(1.5, 1.5)], domain=ELL), "not in the domain's interior"),
        (lambda: families.translates(ELL, [(5, 5)]), "give a domain"),
        (lambda: to_decimals(families.chebyshev_orbits(10), 1, shrink=True), "too few"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_module_lists_only_families():
    assert dir(families) == sorted(families.__all__) == sorted(name.replace("-", "_") for name in FAMILIES)


@pytest.mark.parametrize("degree", [1, 4, 9])
def test_gauss_and_lobatto_nodes_and_segments(degree):
    def lobatto(d):
        return [-1, *np.polynomial.Legendre.basis(d).deriv().roots(), 1]

    gauss = np.polynomial.legendre.leggauss
    for family, places in (
        (families.gauss_nodes, gauss(degree + 1)[0]),
        (families.gauss_lobatto_nodes, lobatto(degree)),
    ):
        assert family(degree, domain="interval:1,7").centers().ravel() == pytest.approx(4 + 3 * np.array(places))
    for family, ends in (
        (families.gauss_segments, gauss(degree + 2)[0]),
        (families.gauss_lobatto_segments, lobatto(degree + 1)),
    ):
        found = [(float(box.lower[0]), float(box.upper[0])) for box in family(degree, domain="simplex:1:-1")]
        assert np.array(found) == pytest.approx(np.column_stack([ends[:-1], ends[1:]]))


def test_text_names_a_domain():
    assert families.chebyshev_orbits(2, domain="ball") == families.chebyshev_orbits(2)
    assert families.orbits(1, dimension=4, domain="ball").dimension == 4
    assert families.padua(2, domain="box:0,0:2,1") == families.padua(2, domain=Box((0, 0), (2, 1)))
    assert families.halton(1, domain="tetrahedron").domain.noun == "tetrahedron"
    assert families.translates("cube", [(0, 0), (4, 2)], scale=1, domain="bounding-box").domain == Box((0, 0), (4, 2))


@pytest.mark.parametrize("shape", ["edge:0,0:3,4", "polytope:0,0:4,0:1,1:0,3:5,5"])
def test_translates_of_edges_and_polytopes_keep_the_space_and_fit(shape):
    config = families.translates(shape, families.chebyshev_orbits(2, 0).with_space("Q1"))
    assert config.space.text == "Q1"
    corners = np.array([support.outline for support in config], float)
    reach = np.linalg.norm(corners - config.centers()[:, None], axis=2).max()
    assert reach == pytest.approx(float(families.chebyshev_orbits(2).supports[0].radius))
