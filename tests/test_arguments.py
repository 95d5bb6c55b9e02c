"""An argument means the same in whatever container or type of integer it comes, and a repr can be pasted back."""

import inspect
import warnings

import mpmath
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from hypothesis.vendor.pretty import pretty

import histosym as hs
from histosym import strategies
from histosym.exact.lagrange import histopolant
from histosym.lebesgue.crosscheck import crosscheck
from histosym.spaces import Span, TensorProduct, TotalDegree
from histosym.theorems import orbit_criterion


def numpy_matrix(array):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PendingDeprecationWarning)
        return np.matrix(array)


TABLES = {
    "list": lambda a: a.tolist(),
    "frame": pd.DataFrame,
    "named frame": lambda a: pd.DataFrame(a, index=range(len(a), 0, -1)).add_prefix("c"),
    "mpmath": lambda a: mpmath.matrix(a.tolist()),
    "sympy": sympy.Matrix,
    "immutable sympy": sympy.ImmutableMatrix,
    "sympy array": sympy.Array,
    "numpy matrix": numpy_matrix,
    "masked": np.ma.array,
}
VECTORS = TABLES | {"series": lambda a: pd.Series(a, index=range(len(a), 0, -1))}
every_table = pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
every_vector = pytest.mark.parametrize("vector", VECTORS.values(), ids=VECTORS)

CORNERS = np.array([[0.0, 0.0], [0.5, 0.125], [0.25, 0.5]])
DISCS = hs.Configuration.from_arrays(CORNERS, 0.125, domain="disc")
DATA = np.array([3.0, 5.0, 11.0])


@settings(max_examples=25)
@given(st.data(), st.integers(1, 5), st.integers(1, 3))
def test_every_container_gives_the_same_configuration(data, count, dimension):
    centers = data.draw(arrays(float, (count, dimension), elements=st.floats(-1, 1, width=32)))
    radii = data.draw(arrays(float, count, elements=st.floats(0, 1, width=32)))
    expected = hs.Configuration.from_arrays(centers, radii)
    assert (len(expected), expected.dimension) == (count, dimension)
    for table in (*TABLES.values(), scipy.sparse.csr_array):
        assert hs.Configuration.from_arrays(table(centers), radii) == expected
    for vector in VECTORS.values():
        assert hs.Configuration.from_arrays(centers, vector(radii)) == expected


@every_table
def test_collinear_centres_are_singular_in_every_container(table):
    centers = table(np.array([[0.1, 0.1], [0.2, 0.2], [0.4, 0.4]]))
    assert hs.certify(hs.Configuration.from_arrays(centers, 0.01)).verdict == "not_unisolvent"


@every_table
def test_tables(table):
    for kind in (hs.Simplex, hs.Polygon, hs.Polytope):
        assert kind(table(CORNERS)) == kind(CORNERS)
    assert hs.AffineMap(table(CORNERS[1:])) == hs.AffineMap(CORNERS[1:])
    assert hs.Ellipsoid([0, 0], table(CORNERS[1:])) == hs.Ellipsoid([0, 0], CORNERS[1:])
    assert hs.fit(DISCS, DATA)(table(CORNERS)) == pytest.approx(DATA)
    assert float(hs.estimate_lebesgue_constant(DISCS, points=table(CORNERS)).value) == pytest.approx(1)


@every_vector
def test_vectors(vector):
    point = np.array([0.5, 0.25])
    assert hs.Ball(vector(point), 1) == hs.Ball(point, 1)
    assert hs.Box(vector(point), vector(2 * point)) == hs.Box(point, 2 * point)
    assert hs.AffineMap.scaling(2, vector(point))(vector(point)) == hs.Point(3 * point).at
    assert hs.fit(DISCS, vector(DATA), sigma=vector(DATA))(CORNERS) == pytest.approx(DATA)
    assert histopolant(DISCS, vector(DATA)) == histopolant(DISCS, DATA)
    assert hs.families.orbits(2, 0.01, orbit_radii=vector(point)) == hs.families.orbits(2, 0.01, orbit_radii=point)
    assert orbit_criterion(2, 2, vector(point), vector(point / 8)) == orbit_criterion(2, 2, point, point / 8)


def test_containers_of_shapes_and_of_polynomials():
    assert hs.Configuration(pd.Series(DISCS.supports, index=[7, 8, 9]), "disc") == DISCS
    assert hs.Configuration(pd.DataFrame({"shape": DISCS.supports}), "disc") == DISCS
    assert Span(2, pd.DataFrame({"x": ["1", "y"]})) == Span(2, ["1", "y"])


def test_a_masked_entry_is_no_number():
    with pytest.raises(hs.InputError, match="support 2: expected a real number"):
        hs.Configuration.from_arrays(CORNERS, np.ma.array([1, 2, 3], mask=[0, 1, 0]))


FAMILIES = [
    family
    for _, family in inspect.getmembers(hs.families, inspect.isfunction)
    if next(iter(inspect.signature(family).parameters), "") == "degree"
]
every_integer = pytest.mark.parametrize("whole", [np.int64, np.uint8, sympy.Integer])


@every_integer
def test_every_family_takes_any_integer(whole):
    assert len(FAMILIES) > 10
    for family in FAMILIES:
        assert family(whole(3)) == family(3), family


@every_integer
def test_every_count_takes_any_integer(whole, tmp_path):
    (tmp_path / "points.csv").write_text("junk\nx,y\n0,0\n1,0\n0,1\n")
    calls = [
        lambda n: orbit_criterion(n(2), n(2), ["1/2", 0], ["1/8", "1/9"]),
        lambda n: hs.families.orbits(n(2), dimension=n(3)),
        lambda n: hs.lebesgue_constant(DISCS, n(4), budget=n(250)).lower,
        lambda n: crosscheck(DISCS, n(4), samples=n(30)).comparisons,
        lambda n: hs.select("disc", n(2), count=n(7)).config,
        lambda n: hs.fit(DISCS, DATA, degree=n(1)).lebesgue_constant(n(3)),
        lambda n: hs.load(tmp_path / "points.csv", skip=n(1), degree=n(1)),
        lambda n: TotalDegree(n(3), n(20)).size,
        lambda n: TensorProduct(n(2), (n(16), n(17))).size,
        lambda n: Span(n(2), ["x"]),
    ]
    for number, call in enumerate(calls):
        assert call(whole) == call(int), number


@settings(max_examples=5)
@given(strategies.rings(np.int64(2), sympy.Integer(2)), strategies.polynomials(sympy.Integer(1), np.int8(1)))
def test_strategies_take_any_integer(config, polynomial):
    assert len(config) == 6
    assert sympy.degree(polynomial, sympy.Symbol("x")) <= 1


def test_progress_may_be_none():
    assert hs.certify(DISCS, progress=None)
    assert hs.lebesgue_constant(DISCS, progress=None) == hs.lebesgue_constant(DISCS)
    assert hs.verify(hs.to_certificate(DISCS, hs.certify(DISCS), progress=None), progress=None)
    assert hs.fit(DISCS, "exp(x)", progress=None).lebesgue_constant(progress=None) > 1
    assert len(hs.select("disc", 1, progress=None).config) == 3


NAMES = {name: getattr(hs, name) for name in hs.__all__ if name[0].isupper()}


@given(
    strategies.configurations() | strategies.shapes() | strategies.affine_maps() | strategies.configurations(space="Q1")
)
def test_a_falsifying_example_can_be_pasted_back(example):
    assert eval(repr(example), NAMES) == example
    assert pretty(example) == repr(example)


@pytest.mark.parametrize(
    "example",
    [
        hs.Ball([0.1, "0.1", 1e-300, 10**30], "sqrt(2)/3"),
        hs.families.chebyshev_orbits(3),
        hs.families.gauss_segments(5).with_degree(2),
        DISCS.with_space("span:1,x/3,x*y").with_domain("triangle"),
        hs.Ball([sympy.Symbol("r") + sympy.Rational(1, 3)], sympy.sqrt(sympy.Symbol("r"))),
    ],
    ids=str,
)
def test_floats_formulas_and_symbols_can_be_pasted_back(example):
    assert eval(repr(example), vars(sympy) | NAMES | {"r": sympy.Symbol("r")}) == example
